using Chainbound.Isa.Arm.Integer;
using static Chainbound.Isa.Arm.ArmRegisters;

namespace Chainbound.Isa.Arm.Vector;

/// <summary>Moves between the floating-point file and memory or the core registers t and u. L is the direction of a load or of <c>vmrs</c>.</summary>
internal static class FloatTransfers
{
    public static void LoadOrStore(Translation code)
    {
        code.Mnemonic = code.Flag('L') ? "vldr" : "vstr";
        code.Require(code['n'] != 15 || code.Flag('L') || !code.State.Thumb);
        Operand pointer = code.Base(code['n']);
        int offset = (code.Flag('U') ? 4 : -4) * code['i'];
        (Operand address, int rest) = pointer.IsConstant ? (code.Compute(Operator.Add, pointer, offset), 0) : (pointer, offset);
        Access(code, code.Scalar('d'), address, rest);
    }

    /// <summary>Field i counts words. An odd count of doubles leaves one word unused.</summary>
    public static void Multiple(Translation code)
    {
        int size = 1 + code['Z'];
        int first = code.Scalar('d')[0].Index - FirstWord;
        int count = code['i'] / size;
        Register pointer = code.Core('n');
        code.Require(count > 0 && count * size <= 32 && first + (count * size) <= 32 * size);
        bool stacks = pointer == Sp && code.Flag('W') && code.Flag('L') == code.Flag('U');
        code.Mnemonic = stacks ? (code.Flag('L') ? "vpop" : "vpush") : (code.Flag('L') ? "vldm" : "vstm") + (code.Flag('U') ? "ia" : "db");
        LoadsAndStores.Block(code, pointer, 4 * code['i'], code.Flag('W'), storesPointer: false, (address, offset) =>
        {
            for (int index = 0; index < count; index++)
            {
                Access(code, code.Words(first + (index * size), size), address, offset + (4 * index * size));
            }
        });
    }

    /// <summary>One register is one access.</summary>
    public static void Access(Translation code, Register[] words, Operand address, long offset)
    {
        if (words.Length == 1)
        {
            code.Emit(code.Flag('L') ? new Load(words[0], address, offset, 4, false) : new Store(words[0], address, offset, 4));
        }
        else if (code.Flag('L'))
        {
            code.LoadPair(words[0], words[1], address, offset);
        }
        else
        {
            code.StorePair(words[0], words[1], address, offset);
        }
    }

    public static void MoveWord(Translation code) => Move(code, [code.Core('t')], code.Single('n'));

    public static void MovePair(Translation code)
    {
        int first = code.Scalar('m')[0].Index - FirstWord;
        code.Require((code.Flag('Z') || first < 31) && (!code.Flag('L') || code['t'] != code['u']));
        Move(code, [code.Core('t'), code.Core('u')], code.Words(first, 2));
    }

    /// <summary>Moves lane i, of w bits, of the doubleword n. U extends it with zeros.</summary>
    public static void MoveLane(Translation code)
    {
        (int word, int lowest) = Math.DivRem(code['i'] * code['w'], 32);
        Register holder = code.Double('n')[word];
        if (code.Flag('L'))
        {
            code.Require(code['w'] < 32 || !code.Flag('U'));
            code.Set(code.Core('t'), code.Extract(holder, lowest, code['w'], !code.Flag('U')));
        }
        else
        {
            code.Require(!code.Flag('U'));
            code.Insert(holder, code.Core('t'), lowest, code['w']);
        }
    }

    /// <summary>The cumulative exception and saturation flags are not followed, and so are unknown.</summary>
    public static void ReadStatus(Translation code)
    {
        if (code['t'] == 15)
        {
            code.SetFlags(FloatFlags);
        }
        else
        {
            code.Set(code.Core('t'), code.Or(code.Or(code.ShiftLeft(FloatFlags, 28), FloatControl), code.And(code.Unknown(), 0x0800_009F)));
        }
    }

    public static void WriteStatus(Translation code)
    {
        code.Set(FloatFlags, code.Extract(code.Core('t'), 28, 4));
        code.Set(FloatControl, code.And(code.Core('t'), FloatUnit.ControlBits));
    }

    private static void Move(Translation code, Register[] core, Register[] words) =>
        code.SetEach(code.Flag('L') ? core : words, index => (code.Flag('L') ? words : core)[index]);
}
