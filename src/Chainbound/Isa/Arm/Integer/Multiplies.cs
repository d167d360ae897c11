using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>Products of n and m, added to a or subtracted (B) from it, into d or the pair h:d. N and M choose top halves.</summary>
internal static class Multiplies
{
    private static readonly PureFunction SumOverflows = new("sum overflows", (first, second, third, subtracts) =>
    {
        long sum = Signed(first) + (subtracts != 0 ? -Signed(second) : Signed(second)) + Signed(third);
        return sum is < int.MinValue or > int.MaxValue ? 1UL : 0;
    });

    public static void Word(Translation code)
    {
        Operand product = Product(code, Operator.Multiply, code.Core('n'), code.CoreRegister(code.Field('m') ?? code['d']));
        Register target = code.Core('d');
        code.Set(target, code.Field('a') is null ? product : code.Compute(code.Flag('B') ? Operator.Subtract : Operator.Add, code.Core('a'), product));
        if (code.SetsFlags)
        {
            code.Mnemonic += "s";
            code.SetLogical(target, target);
        }
    }

    /// <summary>Signed with X, and accumulating with A.</summary>
    public static void Long(Translation code)
    {
        code.Mnemonic = (code.Flag('X') ? "s" : "u") + (code.Flag('A') ? "mlal" : "mull") + (code.SetsFlags ? "s" : "");
        (Operand low, Operand high) = LongProduct(code, code.Flag('X'));
        SetLong(code, code.Flag('A') ? AddLong(code, (low, high), (code.Core('d'), code.Core('h'))) : (low, high));
        if (code.SetsFlags)
        {
            code.SetLogical(code.Core('h'), code.Or(code.Core('d'), code.Core('h')));
        }
    }

    public static void LongWithTwoAddends(Translation code) =>
        SetLong(code, AddLong(code, AddLong(code, LongProduct(code, signed: false), (code.Core('d'), Constant(0))), (code.Core('h'), Constant(0))));

    public static void Halves(Translation code)
    {
        code.Mnemonic = (code.Accumulator() is null ? "smul" : "smla") + HalfName(code, 'N') + HalfName(code, 'M');
        Accumulate(code, HalfProduct(code, code['N'], code['M']), null);
    }

    public static void HalvesLong(Translation code)
    {
        code.Mnemonic += HalfName(code, 'N') + HalfName(code, 'M');
        SetLong(code, AddLong(code, Widen(code, HalfProduct(code, code['N'], code['M'])), (code.Core('d'), code.Core('h'))));
    }

    public static void WordByHalf(Translation code)
    {
        code.Mnemonic = (code.Accumulator() is null ? "smulw" : "smlaw") + HalfName(code, 'M');
        Operand scaled = code.Flag('M') ? code.And(code.Core('m'), 0xFFFF_0000) : code.ShiftLeft(code.Core('m'), 16);
        Accumulate(code, Product(code, Operator.MultiplyHighSigned, code.Core('n'), scaled), null);
    }

    /// <summary>The sum or difference (B) of two products of halves, with those of m exchanged by X.</summary>
    public static void Dual(Translation code)
    {
        code.Mnemonic = (code.Accumulator() is null ? "smu" : "sml") + DualName(code, "ad", "sd");
        Accumulate(code, HalfProduct(code, 0, code['X']), HalfProduct(code, 1, 1 - code['X']));
    }

    public static void DualLong(Translation code)
    {
        code.Mnemonic = "sml" + DualName(code, "ald", "sld");
        Operand second = HalfProduct(code, 1, 1 - code['X']);
        (Operand, Operand) partial = AddLong(code, Widen(code, HalfProduct(code, 0, code['X'])), (code.Core('d'), code.Core('h')));
        SetLong(code, AddLong(code, partial, Widen(code, code.Flag('B') ? code.Compute(Operator.Subtract, Constant(0), second) : second)));
    }

    /// <summary>The top word of a signed product, rounded with R.</summary>
    public static void TopWord(Translation code)
    {
        (bool subtracts, bool rounds) = (code.Flag('B'), code.Flag('R'));
        code.Mnemonic = (subtracts ? "smmls" : code.Accumulator() is null ? "smmul" : "smmla") + (rounds ? "r" : "");
        Operand top = Product(code, Operator.MultiplyHighSigned, code.Core('n'), code.Core('m'));
        if (subtracts || rounds)
        {
            // The low word carries into the top one, or borrows from it.
            Operand low = code.Compute(Operator.Multiply, code.Core('n'), code.Core('m'));
            top = code.Add(top, code.Compute(Operator.LessUnsigned, Constant(!subtracts ? int.MaxValue : rounds ? 1L << 31 : 0), low));
        }

        code.Set(code.Core('d'), subtracts ? code.Compute(Operator.Subtract, code.Core('a'), top) : code.Add(top, code.Accumulator() ?? Constant(0)));
    }

    /// <summary>Unsigned with U. Division by zero gives zero.</summary>
    public static void Divide(Translation code)
    {
        code.Unit = ExecutionUnit.Divide;
        code.Mnemonic = code.Flag('U') ? "udiv" : "sdiv";
        Operand quotient = code.Compute(code.Flag('U') ? Operator.DivideUnsigned : Operator.DivideSigned, code.Core('n'), code.Core('m'));
        code.Set(code.Core('d'), code.Select(Operator.NotEqual, code.Core('m'), Constant(0), quotient, Constant(0)));
    }

    private static long Signed(ulong word) => unchecked((int)word);

    private static string HalfName(Translation code, char half) => code.Flag(half) ? "t" : "b";

    private static string DualName(Translation code, string sum, string difference) => (code.Flag('B') ? difference : sum) + (code.Flag('X') ? "x" : "");

    private static Operand Product(Translation code, Operator operation, Operand left, Operand right)
    {
        code.Unit = ExecutionUnit.Multiply;
        return code.Compute(operation, left, right);
    }

    private static Operand HalfProduct(Translation code, int leftHalf, int rightHalf) =>
        Product(code, Operator.Multiply, code.Extract(code.Core('n'), 16 * leftHalf, 16, signed: true),
            code.Extract(code.Core('m'), 16 * rightHalf, 16, signed: true));

    private static void Accumulate(Translation code, Operand first, Operand? second)
    {
        Operand addend = code.Accumulator() ?? Constant(0);
        if (second is not null || !addend.IsConstant)
        {
            code.NoteSaturation(code.Apply(SumOverflows, first, second, addend, Constant(code['B'])));
        }

        code.Set(code.Core('d'), code.Add(code.Compute(code.Flag('B') ? Operator.Subtract : Operator.Add, first, second ?? Constant(0)), addend));
    }

    private static (Operand Low, Operand High) LongProduct(Translation code, bool signed)
    {
        Operand high = Product(code, signed ? Operator.MultiplyHighSigned : Operator.MultiplyHighUnsigned, code.Core('n'), code.Core('m'));
        return (code.Compute(Operator.Multiply, code.Core('n'), code.Core('m')), high);
    }

    private static (Operand Low, Operand High) Widen(Translation code, Operand word) => (word, code.Compute(Operator.ShiftRightArithmetic, word, 31));

    private static (Operand Low, Operand High) AddLong(Translation code, (Operand Low, Operand High) left, (Operand Low, Operand High) right)
    {
        Operand low = code.Add(left.Low, right.Low);
        return (low, code.Add(code.Add(left.High, right.High), code.Compute(Operator.LessUnsigned, low, left.Low)));
    }

    private static void SetLong(Translation code, (Operand Low, Operand High) result)
    {
        code.Require(code['d'] != code['h']);
        code.Set(code.Core('d'), result.Low);
        code.Set(code.Core('h'), result.High);
    }
}
