namespace Chainbound.Isa.Arm.Vector;

/// <summary>Finds the words of the floating-point register that a field such as d names, together with its extra bit D.</summary>
internal static class RegisterFile
{
    public static int DoubleNumber(this Translation code, char name) => (code[char.ToUpperInvariant(name)] << 4) | code[name];

    public static Register[] Single(this Translation code, char name) => code.Words((code[name] << 1) | code[char.ToUpperInvariant(name)], 1);

    public static Register[] Double(this Translation code, char name) => code.Words(2 * code.DoubleNumber(name), 2);

    public static Register[] Quad(this Translation code, char name)
    {
        code.Require(code[name] % 2 == 0);
        return code.Words(2 * code.DoubleNumber(name), 4);
    }

    /// <summary>A double with Z, and otherwise a single.</summary>
    public static Register[] Scalar(this Translation code, char name) => code.Flag('Z') ? code.Double(name) : code.Single(name);

    /// <summary>A quadword with Q, and otherwise a doubleword.</summary>
    public static Register[] Vector(this Translation code, char name) => code.Flag('Q') ? code.Quad(name) : code.Double(name);

    public static Register[] Words(this Translation code, int first, int count)
    {
        code.Require(first + count <= 64);
        return [.. Enumerable.Range(first, count).Select(number => ArmRegisters.Word(number % 64))];
    }

    public static Operand[] Operands(this Register[] words) => Array.ConvertAll(words, word => (Operand)word);

    /// <summary>One word or two as one value.</summary>
    public static Operand Read(this Translation code, ReadOnlySpan<Operand> words) => words.Length == 1 ? words[0] : code.Pair(words[0], words[1]);

    public static void Write(this Translation code, ReadOnlySpan<Register> words, Operand value)
    {
        if (words.Length == 1)
        {
            code.Set(words[0], value);
        }
        else
        {
            code.SetPair(words[0], words[1], value);
        }
    }

    /// <summary>Sets word after word, so a later value must not be an earlier target.</summary>
    public static void SetEach(this Translation code, Register[] words, Func<int, Operand> value)
    {
        for (int index = 0; index < words.Length; index++)
        {
            code.Set(words[index], value(index));
        }
    }
}
