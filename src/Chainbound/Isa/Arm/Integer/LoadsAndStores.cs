using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>
/// Loads (L) and stores of register d, of 2^z bytes, signed with X. The address is n plus (U) or minus an offset, which is
/// applied before the access (P) or after it, and written back with W. An encoding without P or U has them set.
/// </summary>
internal static class LoadsAndStores
{
    public static void Single(Translation code)
    {
        int size = code.Field('B') is { } isByte ? 4 - (3 * isByte) : 1 << code['z'];
        bool loads = code.Flag('L');
        Register data = ArmRegisters.Core(code['d']);
        code.Mnemonic = (loads ? "ldr" : "str") + (code.Flag('X') ? "s" : "") + SizeSuffix(size);
        code.Require(size <= (code.Flag('X') ? 2 : 4) && (data != ArmRegisters.Pc || (size == 4 && (loads || !code.State.Thumb))));
        Access(code, data.Mask, (address, offset) =>
            code.Emit(loads ? new Load(data, address, offset, size, code.Flag('X')) : new Store(code.CoreOrPc(data.Index), address, offset, size)));
        if (loads && data == ArmRegisters.Pc)
        {
            code.JumpThrough(data, code['n'] == ArmRegisters.Sp.Index && code.Field('P') == 0 ? Transfer.Return : Transfer.IndirectJump);
        }
    }

    public static void Dual(Translation code)
    {
        Register[] data = PairOf(code);
        code.Mnemonic = code.Flag('L') ? "ldrd" : "strd";
        code.Require(code.State.Thumb || code.Flag('P') || !code.Flag('W'));
        code.Require(!code.Flag('L') || code.Field('m') is null || !data.Contains(code.Core('m')));
        Access(code, data[0].Mask | data[1].Mask, (address, offset) => Words(code, data, address, offset));
    }

    /// <summary>The registers of the list r, and with R also lr in a store or pc in a load.</summary>
    public static void Multiple(Translation code)
    {
        bool loads = code.Flag('L');
        int list = code['r'] | (code['R'] << (loads ? 15 : 14));
        Register[] data = [.. Enumerable.Range(0, 16).Where(number => ((list >> number) & 1) != 0).Select(ArmRegisters.Core)];
        Register pointer = code.Core('n');
        bool listsPointer = data.Contains(pointer);

        // The 16-bit load, which has no W, writes back unless it loads its own base.
        bool writesBack = code.Field('W') is { } bit ? bit != 0 : !listsPointer;
        code.Require(list != 0 && !(writesBack && listsPointer && (loads || data[0] != pointer)));
        NameMultiple(code, writesBack && pointer == ArmRegisters.Sp);
        int shift = code.Flag('P') == code.Flag('U') ? 4 : 0;
        Block(code, pointer, 4 * data.Length, writesBack, listsPointer, (address, offset) => Words(code, data, address, offset + shift));
        if (loads && data.Contains(ArmRegisters.Pc))
        {
            code.JumpThrough(ArmRegisters.Pc, pointer == ArmRegisters.Sp || data.Contains(ArmRegisters.Sp) ? Transfer.Return : Transfer.IndirectJump);
        }
    }

    /// <summary>Thumb-2 allows fewer lists: two registers at least, never sp, and pc only in a load without lr.</summary>
    public static void WideThumbMultiple(Translation code)
    {
        int list = code['r'];
        bool Lists(int number) => ((list >> number) & 1) != 0;
        code.Require(!int.IsPow2(list) && !Lists(13) && !(Lists(15) && (Lists(14) || !code.Flag('L'))) && !(code.Flag('W') && Lists(code['n'])));
        Multiple(code);
    }

    /// <summary>
    /// Accesses the bytes above (U) or below a pointer. A falling pointer moves first and a rising one last, so that
    /// live data never lies below the stack pointer.
    /// </summary>
    public static void Block(Translation code, Register pointer, int bytes, bool writesBack, bool storesPointer, Action<Operand, long> access)
    {
        bool rises = code.Flag('U');
        bool movesFirst = writesBack && !rises && !storesPointer;
        if (!movesFirst)
        {
            access(pointer, rises ? 0 : -bytes);
        }

        if (writesBack)
        {
            code.Set(pointer, code.Compute(rises ? Operator.Add : Operator.Subtract, pointer, bytes));
        }

        if (movesFirst)
        {
            access(pointer, 0);
        }
    }

    /// <summary>Exclusive (E) and ordered (O) accesses. An exclusive store puts its status in s.</summary>
    public static void Synchronising(Translation code)
    {
        int size = 1 << code['z'];
        bool loads = code.Flag('L');
        Register[] data = size == 8 ? PairOf(code) : [code.Core('d')];
        Register pointer = code.Core('n');
        code.Mnemonic = (loads ? "ld" : "st") + (!code.Flag('O') ? "r" : loads ? "a" : "l") + (code.Flag('E') ? "ex" : "") + SizeSuffix(size);
        code.Require(code.Flag('E') || (code.Flag('O') && size < 8));
        if (!loads && code.Flag('E'))
        {
            StoreExclusive(code, data, pointer, Math.Min(size, 4));
        }
        else if (size == 8)
        {
            Words(code, data, pointer, 0);
        }
        else
        {
            code.Emit(loads ? new Load(data[0], pointer, 4 * code['i'], size, false) : new Store(data[0], pointer, 0, size));
        }
    }

    /// <summary>Only the running machine knows whether the store succeeds, and so what memory holds afterwards.</summary>
    private static void StoreExclusive(Translation code, Register[] data, Register pointer, int size)
    {
        Register status = code.Core('s');
        code.Require(status != pointer && !data.Contains(status));
        Operand failed = code.And(code.Unknown(), 1);
        for (int index = 0; index < data.Length; index++)
        {
            Operand stored = code.Select(Operator.Equal, failed, Constant(0), data[index], code.Unknown());
            code.Emit(new Store(stored, pointer, 4 * (code['i'] + index), size));
        }

        code.Set(status, failed);
    }

    private static string SizeSuffix(int size) => size switch { 1 => "b", 2 => "h", 4 => "", _ => "d" };

    private static void NameMultiple(Translation code, bool onStack) => code.Mnemonic = (code.Flag('L'), code.Flag('U'), code.Flag('P')) switch
    {
        (true, true, false) when onStack => "pop",
        (false, false, true) when onStack => "push",
        var (loads, rises, before) => (loads ? "ldm" : "stm") + (rises ? "i" : "d") + (before ? "b" : "a"),
    };

    /// <summary>Thumb names the second register in e; A32 takes an even register and the next.</summary>
    private static Register[] PairOf(Translation code)
    {
        int second = code.Field('e') ?? code['d'] + 1;
        code.Require(code.State.Thumb ? !code.Flag('L') || second != code['d'] : code['d'] % 2 == 0);
        return [code.Core('d'), code.CoreRegister(second)];
    }

    private static void Words(Translation code, Register[] data, Operand address, long offset)
    {
        bool loads = code.Flag('L');
        if (loads && data.SkipLast(1).Any(register => register == address))
        {
            address = code.Copy(address);
        }

        foreach (Register register in data)
        {
            code.Emit(loads ? new Load(register, address, offset, 4, false) : new Store(code.CoreOrPc(register.Index), address, offset, 4));
            offset += 4;
        }
    }

    /// <summary>The offset is m shifted in the way y by k, or else i scaled by Z.</summary>
    private static void Access(Translation code, RegisterSet data, Action<Operand, long> access)
    {
        bool before = code.Field('P') != 0;
        Operator direction = code.Field('U') != 0 ? Operator.Add : Operator.Subtract;
        Operand offset = code.Field('m') is null ? Constant(code['i'] << code['Z']) : Shifter.ByConstant(code, code.Core('m'), (ShiftKind)code['y'], code['k']);
        if (before && !code.Flag('W'))
        {
            Operand pointer = code.Base(code['n']);
            code.Require(!pointer.IsConstant || !code.State.Thumb || (code.Flag('L') && code.Field('m') is null));
            bool folds = offset.IsConstant && !pointer.IsConstant;
            long displacement = direction == Operator.Add ? (long)offset.Constant : -(long)offset.Constant;
            access(folds ? pointer : code.Compute(direction, pointer, offset), folds ? displacement : 0);
            return;
        }

        Register moving = code.Core('n');
        code.Require(!data.Contains(moving.Index) && (code.Flag('W') || !code.State.Thumb));
        if (!before)
        {
            offset = code.Copy(offset);
            access(moving, 0);
        }

        code.Set(moving, code.Compute(direction, moving, offset));
        if (before)
        {
            access(moving, 0);
        }
    }
}
