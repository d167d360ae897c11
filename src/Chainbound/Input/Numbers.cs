using System.Globalization;
using System.Text;

namespace Chainbound.Input;

/// <summary>A value cannot be read. The reader that knows its place turns this into a diagnostic.</summary>
internal sealed class ValueException(string reason, string remedy) : Exception(reason)
{
    public string Remedy { get; } = remedy;
}

/// <summary>An exact number, and the unit that follows it, if any.</summary>
internal sealed record Amount(decimal Value, string Unit);

/// <summary>Numbers as programmers and people of any locale write them. What has two readings is refused.</summary>
internal static class Numbers
{
    /// <summary>What <see cref="decimal"/> holds without rounding.</summary>
    private const int MostDigits = 28;

    public static Amount Parse(string text)
    {
        text = text.Trim();
        int sign = text is ['-' or '\u2212', ..] ? -1 : 1;
        string rest = text is ['+' or '-' or '\u2212', ..] ? text[1..] : text;
        Amount amount = rest switch
        {
            ['0', 'x' or 'X', _, ..] => InBase(rest[2..], 16),
            ['0', 'o' or 'O', _, ..] => InBase(rest[2..], 8),
            ['0', 'b' or 'B', '0' or '1', ..] => InBase(rest[2..], 2),
            [>= '0' and <= '9', ..] or ['.', >= '0' and <= '9', ..] => InDecimal(rest),
            ['<', .., '>'] => throw new ValueException("is still the template's placeholder", "put a number in its place"),
            _ => throw NotANumber(),
        };
        return amount with { Value = sign * amount.Value };
    }

    public static decimal Scale(decimal value, decimal factor)
    {
        try
        {
            return value * factor;
        }
        catch (OverflowException)
        {
            throw TooLong();
        }
    }

    private static Amount InBase(string text, int radix)
    {
        decimal value = 0;
        int end = 0;
        bool any = false;
        for (; end < text.Length; end++)
        {
            int digit = "0123456789abcdef".IndexOf(char.ToLowerInvariant(text[end]), StringComparison.Ordinal);
            if (digit >= 0 && digit < radix)
            {
                value = value <= ulong.MaxValue ? (value * radix) + digit : throw TooLong();
                any = true;
            }
            else if (text[end] is not ('_' or '\''))
            {
                break;
            }
        }

        return any ? new Amount(value, text[end..].Trim()) : throw NotANumber();
    }

    private static Amount InDecimal(string text)
    {
        var written = new StringBuilder();
        int end = 0;
        for (; end < text.Length; end++)
        {
            if (char.IsAsciiDigit(text[end]) || text[end] is '.' or ',')
            {
                written.Append(text[end]);
            }
            else if (text[end] != '_' && !(text[end] is ' ' or '\'' or '\u2019' or '\u2009' && StartsWithThreeDigits(text.AsSpan(end + 1))))
            {
                break;
            }
        }

        (int exponent, string unit) = SplitExponent(text[end..]);
        bool bare = end == text.Length || (exponent == 0 && unit.TrimStart() is ['c' or 'C' or 'b' or 'B', ..]);
        string digits = WithDecimalPoint(written.ToString(), bare);
        if (digits.Length + Math.Abs(exponent) > MostDigits)
        {
            throw TooLong();
        }

        return new Amount(decimal.Parse($"{digits}e{exponent}", NumberStyles.Float, CultureInfo.InvariantCulture), unit.Trim());
    }

    private static (int Exponent, string Unit) SplitExponent(string text)
    {
        int end = text is ['e' or 'E', '+' or '-', ..] ? 2 : 1;
        if (text is not ['e' or 'E', ..] || end >= text.Length || !char.IsAsciiDigit(text[end]))
        {
            return (0, text);
        }

        while (end < text.Length && char.IsAsciiDigit(text[end]))
        {
            end++;
        }

        return end <= 5 ? (int.Parse(text[1..end], CultureInfo.InvariantCulture), text[end..]) : throw TooLong();
    }

    /// <summary>Tells a decimal point or comma from marks that group thousands. A plain count, also of cycles or bytes, is <paramref name="bare"/>.</summary>
    private static string WithDecimalPoint(string digits, bool bare)
    {
        int last = digits.AsSpan().LastIndexOfAny('.', ',');
        if (last < 0)
        {
            return digits is ['0', ..] && digits.TrimStart('0') is not ([] or [<= '7']) && bare
                ? throw new ValueException("starts with 0, so it could be octal, decimal or hexadecimal", "leave out the zeros, or write 0x or 0o in front")
                : digits;
        }

        char mark = digits[last];
        string whole = digits[..last];
        string fraction = digits[(last + 1)..];
        if (whole.Contains(mark, StringComparison.Ordinal))
        {
            return Ungrouped(digits, mark) ?? throw NotANumber();
        }

        if (whole.AsSpan().ContainsAny('.', ','))
        {
            return $"{Ungrouped(whole, mark == '.' ? ',' : '.') ?? throw NotANumber()}.{fraction}";
        }

        // Before a unit, a point is the decimal point that YAML says it is. A bare number is whole, so there it may group thousands.
        return (bare || mark == ',') && Ungrouped(digits, mark) is { } thousands
            ? throw new ValueException($"is ambiguous, because '{mark}' can group thousands or start a fraction",
                $"write {thousands} or {$"{whole}.{fraction}".TrimEnd('0').TrimEnd('.')}")
            : $"{whole}.{fraction}";
    }

    private static string? Ungrouped(string digits, char mark)
    {
        string[] groups = digits.Split(mark);
        string joined = string.Concat(groups);
        bool grouped = groups[0] is [not '0', ..] and { Length: <= 3 } && Array.TrueForAll(groups[1..], group => group.Length == 3);
        return grouped && !joined.AsSpan().ContainsAny('.', ',') ? joined : null;
    }

    private static bool StartsWithThreeDigits(ReadOnlySpan<char> text) =>
        text is [>= '0' and <= '9', >= '0' and <= '9', >= '0' and <= '9', ..] && (text.Length == 3 || !char.IsAsciiDigit(text[3]));

    private static ValueException NotANumber() => new("is not a number", "write it as in 16, 2.5, 1_000_000 or 0x1f");

    private static ValueException TooLong() => new("has too many digits", $"a number has at most {MostDigits}");
}
