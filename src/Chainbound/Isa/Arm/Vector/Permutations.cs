using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Vector;

/// <summary>Vector instructions that move lanes of 8 x 2^z bits without changing them.</summary>
internal static class Permutations
{
    /// <summary>New words, in which each lane is the lane of <paramref name="source"/> that <paramref name="origin"/> gives.</summary>
    public static Operand[] Gather(Translation code, Operand[] source, int bits, int words, Func<int, int> origin)
    {
        int size = bits / 8;
        return [.. Enumerable.Range(0, 4 * words).Select(position => (origin(position / size) * size) + (position % size)).Chunk(4).Select(Word)];

        Operand Word(int[] bytes)
        {
            if (bytes[0] % 4 == 0 && bytes.SequenceEqual(Enumerable.Range(bytes[0], 4)))
            {
                return code.Copy(source[bytes[0] / 4]);
            }

            ulong Place(ulong word, int index) => ((word >> (8 * (bytes[index] % 4))) & 0xFF) << (8 * index);
            var function =
                new PureFunction("gather", (first, second, third, fourth) => Place(first, 0) | Place(second, 1) | Place(third, 2) | Place(fourth, 3));
            return code.Apply(function, source[bytes[0] / 4], source[bytes[1] / 4], source[bytes[2] / 4], source[bytes[3] / 4]);
        }
    }

    /// <summary>A word whose every lane is a copy of one lane of <paramref name="value"/>.</summary>
    public static Operand Spread(Translation code, Operand value, int lowest, int bits) =>
        bits == 32 ? code.Copy(value) : code.Compute(Operator.Multiply, code.Extract(value, lowest, bits), uint.MaxValue / ((1u << bits) - 1));

    /// <summary>Fills d with the low w bits of the core register t, or with lane i of m.</summary>
    public static void Duplicate(Translation code)
    {
        (int word, int lowest) = Math.DivRem(code['i'] * code['w'], 32);
        Operand value = Spread(code, code.Field('t') is null ? code.Double('m')[word] : code.Core('t'), lowest, code['w']);
        code.SetEach(code.Vector('d'), _ => value);
    }

    public static void Extract(Translation code)
    {
        Register[] target = code.Vector('d');
        code.Require(code['i'] < 4 * target.Length);
        Rearrange(code, target, [.. code.Vector('n'), .. code.Vector('m')], 8, lane => lane + (code['i'] % (4 * target.Length)));
    }

    /// <summary>Reverses the lanes within each group of w bits.</summary>
    public static void Reverse(Translation code)
    {
        int bits = 8 << code['z'];
        code.Require(bits < code['w']);
        Rearrange(code, code.Vector('d'), code.Vector('m'), bits, lane => lane ^ Math.Max((code['w'] / bits) - 1, 0));
    }

    /// <summary>Rearranges d and m as one list. <paramref name="origin"/> is given a lane, and the lanes of one register.</summary>
    public static Action<Translation> Exchange(Func<int, int, int> origin, int leastLanes) => code =>
    {
        Register[] both = [.. code.Vector('d'), .. code.Vector('m')];
        int bits = 8 << code['z'];
        int lanes = both.Length * 16 / bits;
        code.Require(bits < 64 && lanes >= leastLanes && code.DoubleNumber('d') != code.DoubleNumber('m'));
        Rearrange(code, both, both, bits, lane => origin(lane, lanes) % (2 * lanes));
    };

    /// <summary>Looks the bytes of m up in l + 1 registers from n. Where an index is too large the result is zero, or with K stays.</summary>
    public static void LookUp(Translation code)
    {
        code.Mnemonic = code.Flag('K') ? "vtbx" : "vtbl";
        var function = new PureFunction(code.Mnemonic, (result, table, indices, part) =>
        {
            for (int shift = 0; shift < 64; shift += 8)
            {
                ulong index = (indices >> shift) & 0xFF;
                result = index / 8 != part ? result : (result & ~(0xFFUL << shift)) | (((table >> (int)(8 * (index % 8))) & 0xFF) << shift);
            }

            return result;
        });
        Operand wanted = code.Read(code.Double('m').Operands());
        Operand found = code.Flag('K') ? code.Read(code.Double('d').Operands()) : Constant(0);
        for (int part = 0; part <= code['l']; part++)
        {
            found = code.Apply(function, found, code.Read(code.Words(2 * (code.DoubleNumber('n') + part), 2).Operands()), wanted, Constant(part));
        }

        code.Write(code.Double('d'), found);
    }

    private static void Rearrange(Translation code, Register[] target, Register[] source, int bits, Func<int, int> origin)
    {
        Operand[] words = Gather(code, source.Operands(), bits, target.Length, origin);
        code.SetEach(target, index => words[index]);
    }
}
