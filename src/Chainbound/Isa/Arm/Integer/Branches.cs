using System.Numerics;
using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>Branches, calls, table branches and IT blocks. L asks for a link, and X for the other instruction set.</summary>
internal static class Branches
{
    public static void A32(Translation code) => Direct(code, (Signed(code['i'], 24) * 4) + (code['H'] * 2));

    public static void Narrow(Translation code) => Direct(code, Signed(code['i'], 11) * 2);

    public static void NarrowConditional(Translation code) => Conditional(code, Signed(code['i'], 8) * 2);

    public static void Wide(Translation code)
    {
        int sign = code['s'];
        int high = (sign << 2) | (sign == 0 ? code['j'] ^ 3 : code['j']);
        code.Require(!code.Flag('X') || code['i'] % 2 == 0);
        Direct(code, Signed((high << 21) | code['i'], 24) * 2);
    }

    public static void WideConditional(Translation code) =>
        Conditional(code, Signed((code['s'] << 19) | (code['k'] << 18) | (code['j'] << 17) | code['i'], 20) * 2);

    public static void OnZero(Translation code)
    {
        code.Require(!code.State.InBlock);
        code.OwnGuard = new Condition(code.Flag('N') ? Operator.NotEqual : Operator.Equal, 32, code.Core('n'), Constant(0));
        Direct(code, code['i'] * 2);
    }

    public static void Exchange(Translation code)
    {
        if (code['m'] == 15)
        {
            // The start of a linker's veneer from Thumb to A32.
            code.Require(code.ProgramCounter % 4 == 0);
            code.JumpTo(code.ProgramCounter, thumb: false, Transfer.Jump);
        }
        else
        {
            code.JumpThrough(code.Core('m'), code.Core('m') == ArmRegisters.Lr ? Transfer.Return : Transfer.IndirectJump);
        }
    }

    public static void CallRegister(Translation code)
    {
        Register pointer = code.Core('m') == ArmRegisters.Lr ? ArmRegisters.Pc : code.Core('m');
        code.Set(pointer, code.Core('m'));
        code.Link();
        code.JumpThrough(pointer, Transfer.IndirectCall);
    }

    /// <summary>Entries are bytes, or halfwords with H, and count halfwords from the program counter.</summary>
    public static void Table(Translation code)
    {
        Operand index = code.ShiftLeft(code.Core('m'), code['H']);
        int size = 1 << code['H'];
        Operand entry = code['n'] == 15 ? code.Load(index, code.ProgramCounter, size) : code.Load(code.Add(code.Core('n'), index), 0, size);
        code.Set(ArmRegisters.Pc, code.Add(code.ShiftLeft(entry, 1), Constant(code.ProgramCounter | 1)));
        code.JumpThrough(ArmRegisters.Pc, Transfer.IndirectJump);
    }

    public static void IfThen(Translation code)
    {
        (int condition, int mask) = (code['c'], code['k']);
        code.Require(!code.State.InBlock && (condition < Conditions.Always || (condition == Conditions.Always && int.IsPow2(mask))));
        code.NextState = code.NextState with { IfThen = (condition << 4) | mask };
        for (int bit = 3; bit > BitOperations.TrailingZeroCount(mask); bit--)
        {
            code.Mnemonic += ((mask >> bit) & 1) == (condition & 1) ? "t" : "e";
        }
    }

    private static int Signed(int field, int width) => (field << (32 - width)) >> (32 - width);

    private static void Conditional(Translation code, int offset)
    {
        code.Require(!code.State.InBlock && code['c'] < Conditions.Always);
        code.ConditionCode = code['c'];
        Direct(code, offset);
    }

    private static void Direct(Translation code, int offset)
    {
        if (code.Flag('L'))
        {
            code.Link();
        }

        bool thumb = code.State.Thumb != code.Flag('X');
        code.JumpTo((thumb ? code.ProgramCounter : code.ProgramCounter & ~3) + offset, thumb, code.Flag('L') ? Transfer.Call : Transfer.Jump);
    }
}
