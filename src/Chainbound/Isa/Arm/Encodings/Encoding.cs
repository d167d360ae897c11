using System.Globalization;

namespace Chainbound.Isa.Arm.Encodings;

/// <summary>
/// A row of a decoder table. In the pattern, 0 and 1 must match, - is any bit, and a letter is a bit of the field of that
/// name, highest first. A word such as <c>n=13</c> gives a field that the encoding implies. A32 and Thumb rows name their
/// fields alike, and so share one translation.
/// </summary>
internal sealed class Encoding
{
    private readonly string bits = "";
    private readonly List<(char Name, int Value)> implied = [];

    public Encoding(string pattern, string mnemonic, Action<Translation> translate)
    {
        Mnemonic = mnemonic;
        Translate = translate;
        foreach (string part in pattern.Split(' '))
        {
            if (part is [var name, '=', ..])
            {
                implied.Add((name, int.Parse(part.AsSpan(2), CultureInfo.InvariantCulture)));
            }
            else
            {
                bits += part;
            }
        }

        foreach (char bit in bits)
        {
            Mask = (Mask << 1) | (bit is '0' or '1' ? 1u : 0);
            Value = (Value << 1) | (bit is '1' ? 1u : 0);
        }
    }

    public static Encoding Undefined { get; } = Invalid("-");

    public string Mnemonic { get; }

    public Action<Translation> Translate { get; }

    public uint Mask { get; }

    public uint Value { get; }

    public static Encoding Invalid(string pattern) => new(pattern, "", code => code.Require(false));

    public static Encoding Unsupported(string pattern, string mnemonic) => new(pattern, mnemonic, code => code.Transfer = Transfer.Unsupported);

    public static Encoding Trap(string pattern, string mnemonic) => new(pattern, mnemonic, code => code.Transfer = Transfer.Trap);

    /// <summary>A hint or barrier, which changes nothing in the machine that is modelled.</summary>
    public static Encoding NoEffect(string pattern, string mnemonic) => new(pattern, mnemonic, _ => { });

    /// <summary>The first row that matches wins.</summary>
    public static Fields Find(Encoding[] table, uint word)
    {
        foreach (Encoding encoding in table)
        {
            if ((word & encoding.Mask) == encoding.Value)
            {
                return new(encoding, word);
            }
        }

        return new(Undefined, word);
    }

    public int? Field(char name, uint word)
    {
        int? field = null;
        for (int index = bits.IndexOf(name); index >= 0; index = bits.IndexOf(name, index + 1))
        {
            field = ((field ?? 0) << 1) | (int)((word >> (bits.Length - 1 - index)) & 1);
        }

        foreach ((char impliedName, int value) in implied)
        {
            field = impliedName == name ? value : field;
        }

        return field;
    }
}

/// <summary>An instruction word and the row that it matches.</summary>
internal readonly record struct Fields(Encoding Encoding, uint Word);
