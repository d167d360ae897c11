namespace Chainbound.Isa.Arm.Vector;

/// <summary>
/// Loads (L) and stores of structures of e + 1 elements of 2^z bytes, at n. Field m is 15 to leave n alone, 13 to add the
/// bytes moved, or a register to add. Field a asks for an alignment, and some of its values are undefined.
/// </summary>
internal static class VectorMemory
{
    /// <summary>Moves whole registers: r in a row for each element, and those of the next element s further on.</summary>
    public static void Registers(Translation code)
    {
        int elements = Elements(code);
        int total = elements * code['r'];
        code.Require((code['z'] < 3 || elements == 1) && code['a'] <= total switch { 4 => 3, 2 => 2, _ => 1 });
        for (int row = 0; row < code['r']; row++)
        {
            Register[] words = [.. Enumerable.Range(0, elements).SelectMany(element => Doubleword(code, row + (element * code['s'])))];
            if (elements == 1)
            {
                FloatTransfers.Access(code, words, code.Core('n'), 8 * row);
            }
            else
            {
                Interleave(code, words, 8 * elements * row);
            }
        }

        Advance(code, 8 * total);
    }

    /// <summary>Field a also holds the lane, and whether every other register is used.</summary>
    public static void OneLane(Translation code)
    {
        (int elements, int size, int power) = (Elements(code), 1 << code['z'], code['z']);
        int alignment = code['a'] & (power == 2 ? 3 : 1);
        int spacing = power == 0 ? 1 : 1 + ((code['a'] >> power) & 1);
        code.Require(power < 3 && elements switch
        {
            1 => spacing == 1 && (alignment == 0 || alignment == size - 1),
            2 => alignment < 2,
            3 => alignment == 0,
            _ => alignment < 3,
        });
        (int word, int lowest) = Math.DivRem((code['a'] >> (power + 1)) * size * 8, 32);
        for (int element = 0; element < elements && power < 3; element++)
        {
            Register holder = Doubleword(code, element * spacing)[word];
            if (code.Flag('L'))
            {
                code.Insert(holder, code.Load(code.Core('n'), element * size, size), lowest, 8 * size);
            }
            else
            {
                code.Emit(new Store(code.Compute(Operator.ShiftRightLogical, holder, lowest), code.Core('n'), element * size, size));
            }
        }

        Advance(code, elements * size);
    }

    /// <summary>T fills two registers with a single element, and otherwise uses every other register.</summary>
    public static void AllLanes(Translation code)
    {
        (int elements, int size, bool aligned) = (Elements(code), Math.Min(1 << code['z'], 4), code.Flag('a'));
        code.Require(code['z'] == 3 ? elements == 4 && aligned : !aligned || (elements != 3 && elements * size > 1));
        for (int element = 0; element < elements; element++)
        {
            Operand value = Permutations.Spread(code, code.Load(code.Core('n'), element * size, size), 0, 8 * size);
            code.SetEach(elements == 1 ? code.Words(2 * code.DoubleNumber('d'), 2 << code['T']) : Doubleword(code, element << code['T']), _ => value);
        }

        Advance(code, elements * size);
    }

    private static int Elements(Translation code)
    {
        code.Mnemonic = (code.Flag('L') ? "vld" : "vst") + "1234"[code['e']];
        return code['e'] + 1;
    }

    private static Register[] Doubleword(Translation code, int distance) => code.Words(2 * (code.DoubleNumber('d') + distance), 2);

    /// <summary>Memory holds the first lane of each register, then the second of each, and so on.</summary>
    private static void Interleave(Translation code, Register[] words, int offset)
    {
        (int elements, int bits) = (words.Length / 2, 8 << code['z']);
        int lanes = 64 / bits;
        if (code.Flag('L'))
        {
            Register[] memory = [.. words.Select(_ => code.Temporary())];
            for (int part = 0; part < elements; part++)
            {
                code.LoadPair(memory[2 * part], memory[(2 * part) + 1], code.Core('n'), offset + (8 * part));
            }

            Operand[] sorted = Permutations.Gather(code, memory.Operands(), bits, words.Length, lane => (lane % lanes * elements) + (lane / lanes));
            code.SetEach(words, index => sorted[index]);
            return;
        }

        Operand[] mixed = Permutations.Gather(code, words.Operands(), bits, words.Length, lane => (lane % elements * lanes) + (lane / elements));
        for (int part = 0; part < elements; part++)
        {
            code.StorePair(mixed[2 * part], mixed[(2 * part) + 1], code.Core('n'), offset + (8 * part));
        }
    }

    private static void Advance(Translation code, int bytes)
    {
        if (code['m'] != 15)
        {
            code.Set(code.Core('n'), code.Add(code.Core('n'), code['m'] == 13 ? EffectBuilder.Constant(bytes) : code.Core('m')));
        }
    }
}
