using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

internal enum ShiftKind
{
    Lsl,
    Lsr,
    Asr,
    Ror,
}

/// <summary>The second operand of data processing: shifted registers and rotated constants, with their carry.</summary>
internal static class Shifter
{
    private static readonly PureFunction CarryOut = new("shift carry", (value, count, kind, _) => (ShiftKind)kind switch
    {
        ShiftKind.Lsl => count > 32 ? 0 : ((value << (int)count) >> 32) & 1,
        ShiftKind.Lsr => count > 32 ? 0 : ((value << 1) >> (int)count) & 1,
        ShiftKind.Asr => ((value << 1) >> (int)Math.Min(count, 32)) & 1,
        _ => (value >> (int)((count + 31) % 32)) & 1,
    });

    /// <summary>The name that a move has with this shift.</summary>
    public static string NameOf(ShiftKind kind, bool byZero) => kind switch
    {
        ShiftKind.Lsl => byZero ? "mov" : "lsl",
        ShiftKind.Lsr => "lsr",
        ShiftKind.Asr => "asr",
        _ => byZero ? "rrx" : "ror",
    };

    /// <summary>An encoded count of 0 means 32 for a right shift, and one place through the carry for a rotation.</summary>
    public static Operand ByConstant(Translation code, Operand value, ShiftKind kind, int count, bool setCarry = false)
    {
        Operand result = (kind, count) switch
        {
            (ShiftKind.Lsr, 0) => Constant(0),
            (ShiftKind.Asr, 0) => code.Compute(Operator.ShiftRightArithmetic, value, 31),
            (ShiftKind.Ror, 0) => code.Or(code.Extract(value, 1, 31), code.ShiftLeft(ArmRegisters.HigherOrSame, 31)),
            _ => code.Compute(OperatorOf(kind), value, count),
        };
        if (setCarry && (kind, count) != (ShiftKind.Lsl, 0))
        {
            int lastOut = kind == ShiftKind.Lsl ? 32 - count : (kind, count) == (ShiftKind.Ror, 0) ? 0 : (count + 31) % 32;
            code.Set(ArmRegisters.HigherOrSame, code.Extract(value, lastOut, 1));
        }

        return result;
    }

    /// <summary>The count is a register's low byte, and is not taken modulo 32.</summary>
    public static Operand ByRegister(Translation code, Operand value, ShiftKind kind, Register counter, bool setCarry)
    {
        Operand count = code.And(counter, 0xFF);
        if (setCarry)
        {
            Operand carry = code.Apply(CarryOut, value, count, Constant((int)kind));
            code.Set(ArmRegisters.HigherOrSame, code.Select(Operator.Equal, count, Constant(0), ArmRegisters.HigherOrSame, carry));
        }

        return kind switch
        {
            ShiftKind.Ror => code.Compute(Operator.RotateRight, value, count),
            ShiftKind.Asr => code.Compute(Operator.ShiftRightArithmetic, value, code.Select(Operator.LessUnsigned, count, Constant(32), count, Constant(31))),
            _ => code.Select(Operator.LessUnsigned, count, Constant(32), code.Compute(OperatorOf(kind), value, count), Constant(0)),
        };
    }

    /// <summary>Field i, scaled by Z, rotated by twice r (A32), or in Thumb's modified form where the field is j.</summary>
    public static Operand Immediate(Translation code, bool setCarry)
    {
        (uint value, int rotation) = code.Field('j') switch
        {
            null => ((uint)code['i'] << code['Z'], 2 * code['r']),
            < 0x400 and int repeated =>
                ((uint)(repeated & 0xFF) * (repeated >> 8) switch { 0 => 1u, 1 => 0x0001_0001u, 2 => 0x0100_0100u, _ => 0x0101_0101u }, 0),
            int rotated => (0x80 | (uint)(rotated & 0x7F), rotated >> 7),
        };
        value = uint.RotateRight(value, rotation);
        if (setCarry && rotation != 0)
        {
            code.Set(ArmRegisters.HigherOrSame, Constant(value >> 31));
        }

        return Constant(value);
    }

    private static Operator OperatorOf(ShiftKind kind) => kind switch
    {
        ShiftKind.Lsl => Operator.ShiftLeft,
        ShiftKind.Lsr => Operator.ShiftRightLogical,
        ShiftKind.Asr => Operator.ShiftRightArithmetic,
        _ => Operator.RotateRight,
    };
}
