using static Chainbound.Isa.Arm.ArmRegisters;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>Moves between core registers and status or system registers.</summary>
internal static class StatusRegisters
{
    /// <summary>The flags, among mode and mask bits that only the running machine knows.</summary>
    public static void Read(Translation code)
    {
        Operand status = code.And(code.Unknown(), 0x07F0_FFFF);
        foreach ((Register flag, int position) in new[] { (Minus, 31), (Equal, 30), (HigherOrSame, 29), (Overflow, 28), (Saturated, 27), (LaneFlags, 16) })
        {
            status = code.Or(status, code.ShiftLeft(flag, position));
        }

        code.Set(code.Core('d'), status);
    }

    /// <summary>Writes m or a constant to the bytes that f names. The low two hold the mode, and so can switch the stack.</summary>
    public static void Write(Translation code)
    {
        Operand value = code.Field('m') is null ? Shifter.Immediate(code, setCarry: false) : code.Core('m');
        code.Require(code.Flag('f'));
        code.Transfer = (code['f'] & 3) == 0 ? Transfer.Next : Transfer.Unsupported;
        if ((code['f'] & 8) != 0)
        {
            code.SetFlags(code.Extract(value, 28, 4));
            code.Set(Saturated, code.Extract(value, 27, 1));
        }

        if ((code['f'] & 4) != 0)
        {
            code.Set(LaneFlags, code.Extract(value, 16, 4));
        }
    }

    /// <summary>Reads a system register, such as a cycle counter, into d, or into d and e.</summary>
    public static void ReadUnknown(Translation code)
    {
        code.Set(code.Core('d'), code.Unknown());
        if (code.Field('e') is not null)
        {
            code.Set(code.Core('e'), code.Unknown());
        }
    }
}
