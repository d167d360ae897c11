using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>Saturating instructions, which set the Q flag where they change a value.</summary>
internal static class Saturation
{
    private static readonly PureFunction Sum = new("saturating sum", (left, right, subtracts, _) =>
    {
        unchecked
        {
            return (uint)int.CreateSaturating(subtracts != 0 ? (long)(int)left - (int)right : (long)(int)left + (int)right);
        }
    });

    /// <summary>Clamps n, shifted left or with T right by k, to w unsigned (U) or w + 1 signed bits.</summary>
    public static void Word(Translation code)
    {
        code.Mnemonic = code.Flag('U') ? "usat" : "ssat";
        code.Set(code.Core('d'), Clamp(code, Shifter.ByConstant(code, code.Core('n'), code.Flag('T') ? ShiftKind.Asr : ShiftKind.Lsl, code['k'])));
    }

    public static void Halves(Translation code)
    {
        code.Mnemonic = code.Flag('U') ? "usat16" : "ssat16";
        Operand low = Clamp(code, code.Extract(code.Core('n'), 0, 16, signed: true));
        Operand high = Clamp(code, code.Extract(code.Core('n'), 16, 16, signed: true));
        code.Set(code.Core('d'), code.Or(code.And(low, 0xFFFF), code.ShiftLeft(high, 16)));
    }

    /// <summary>Gives m plus or minus (B) n, which D doubles first.</summary>
    public static void Arithmetic(Translation code)
    {
        code.Mnemonic = (code.Flag('D') ? "qd" : "q") + (code.Flag('B') ? "sub" : "add");
        Operand right = code.Flag('D') ? Combine(code, code.Core('n'), code.Core('n'), subtracts: false) : code.Core('n');
        code.Set(code.Core('d'), Combine(code, code.Core('m'), right, code.Flag('B')));
    }

    private static Operand Combine(Translation code, Operand left, Operand right, bool subtracts)
    {
        Operand result = code.Apply(Sum, left, right, Constant(subtracts ? 1 : 0));
        code.NoteSaturation(code.Compute(Operator.NotEqual, result, code.Compute(subtracts ? Operator.Subtract : Operator.Add, left, right)));
        return result;
    }

    /// <summary>Selections, unlike a function, give the value analysis the range of the result.</summary>
    private static Operand Clamp(Translation code, Operand value)
    {
        Operand most = Constant((1L << code['w']) - 1);
        Operand least = Constant(code.Flag('U') ? 0 : -(1L << code['w']));
        Operand capped = code.Select(Operator.LessSigned, most, value, most, value);
        Operand result = code.Select(Operator.LessSigned, capped, least, least, capped);
        code.NoteSaturation(code.Compute(Operator.NotEqual, result, value));
        return result;
    }
}
