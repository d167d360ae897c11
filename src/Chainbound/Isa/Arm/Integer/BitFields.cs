using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Integer;

/// <summary>Extension, extraction, insertion, packing and reversal of the parts of a word. U means unsigned.</summary>
internal static class BitFields
{
    public static Action<Translation> Unary(Operator operation) => code => code.Set(code.Core('d'), code.Compute(operation, Source(code)));

    public static void ReverseHalves(Translation code) =>
        code.Set(code.Core('d'), code.Compute(Operator.RotateRight, code.Compute(Operator.ReverseBytes, Source(code)), 16));

    public static void ReverseSignedHalf(Translation code) =>
        code.Set(code.Core('d'), code.Extract(code.Compute(Operator.ReverseBytes, Source(code)), 16, 16, signed: true));

    /// <summary>Extends the low w bits of m, rotated by r bytes, and adds a.</summary>
    public static void Extend(Translation code)
    {
        NameExtension(code, code['w'] == 8 ? "b" : "h");
        code.Set(code.Core('d'), code.Add(code.Extract(Rotated(code), 0, code['w'], !code.Flag('U')), code.Accumulator() ?? Constant(0)));
    }

    /// <summary>Extends a byte in each half, and adds the halves of a.</summary>
    public static void ExtendHalves(Translation code)
    {
        NameExtension(code, "b16");
        Operand source = Rotated(code);
        Operand addend = code.Accumulator() ?? Constant(0);
        Operand low = code.Add(code.Extract(source, 0, 8, !code.Flag('U')), addend);
        Operand high = code.Add(code.ShiftLeft(code.Extract(source, 16, 8, !code.Flag('U')), 16), code.And(addend, 0xFFFF_0000));
        code.Set(code.Core('d'), code.Or(code.And(low, 0xFFFF), high));
    }

    /// <summary>Takes w + 1 bits of n, from bit k up.</summary>
    public static void Extract(Translation code)
    {
        code.Mnemonic = code.Flag('U') ? "ubfx" : "sbfx";
        code.Require(code['k'] + code['w'] < 32);
        code.Set(code.Core('d'), code.Extract(code.Core('n'), code['k'], code['w'] + 1, !code.Flag('U')));
    }

    /// <summary>Fills bits k to w of d from a, or clears them.</summary>
    public static void Insert(Translation code)
    {
        code.Mnemonic = code.Accumulator() is null ? "bfc" : "bfi";
        code.Require(code['w'] >= code['k']);
        code.Insert(code.Core('d'), code.Accumulator() ?? Constant(0), code['k'], Math.Max(code['w'] - code['k'] + 1, 1));
    }

    /// <summary>The bottom of n and the top of m shifted left, or with T the top of n and the bottom of m shifted right.</summary>
    public static void Pack(Translation code)
    {
        bool top = code.Flag('T');
        code.Mnemonic = top ? "pkhtb" : "pkhbt";
        long kept = top ? 0xFFFF_0000 : 0xFFFF;
        Operand shifted = Shifter.ByConstant(code, code.Core('m'), top ? ShiftKind.Asr : ShiftKind.Lsl, code['k']);
        code.Set(code.Core('d'), code.Or(code.And(code.Core('n'), kept), code.And(shifted, ~kept)));
    }

    /// <summary>Adds 2^z bytes of m to the checksum in n: Castagnoli's with C, and otherwise that of IEEE 802.3.</summary>
    public static void Checksum(Translation code)
    {
        int bits = 8 << code['z'];
        ulong polynomial = code.Flag('C') ? 0x82F6_3B78 : 0xEDB8_8320;
        code.Require(bits <= 32 && code.ConditionCode == Conditions.Always);
        code.Mnemonic = (code.Flag('C') ? "crc32c" : "crc32") + "bhwd"[code['z']];
        var function = new PureFunction(code.Mnemonic, (sum, data, _, _) =>
        {
            for (int bit = 0; bit < bits; bit++)
            {
                sum = (sum >> 1) ^ (((sum ^ (data >> bit)) & 1) * polynomial);
            }

            return sum;
        });
        code.Set(code.Core('d'), code.Apply(function, code.Core('n'), code.Core('m')));
    }

    /// <summary>Thumb-2 names the source twice, the second time as n.</summary>
    private static Register Source(Translation code)
    {
        code.Require((code.Field('n') ?? code['m']) == code['m']);
        return code.Core('m');
    }

    private static Operand Rotated(Translation code) => code.Compute(Operator.RotateRight, code.Core('m'), 8 * code['r']);

    private static void NameExtension(Translation code, string size) =>
        code.Mnemonic = (code.Flag('U') ? "uxt" : "sxt") + (code.Accumulator() is null ? "" : "a") + size;
}
