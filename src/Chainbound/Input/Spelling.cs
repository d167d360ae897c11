using System.Text;
using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>Keys and keywords match in any letter case, and however their words are joined.</summary>
internal static class Spelling
{
    /// <summary>The same for <c>load_offset</c>, <c>Load-Offset</c> and <c>loadOffset</c>.</summary>
    public static string Fold(string word)
    {
        var folded = new StringBuilder(word.Length);
        foreach (char letter in word)
        {
            if (letter is not ('_' or '-' or ' ' or '\u2010' or '\u2011' or '\u2013'))
            {
                // East Asian keyboards type full-width forms of the ASCII letters.
                folded.Append(char.ToLowerInvariant(letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - 0xFEE0) : letter));
            }
        }

        return folded.ToString();
    }

    /// <summary>The index of the known word that this one spells, or -1.</summary>
    public static int IndexOf(string word, string[] known)
    {
        string folded = Fold(word);
        return Array.FindIndex(known, candidate => Fold(candidate) == folded);
    }

    public static string? Meant(string word, string[] known) => word.Length <= 64 ? Suggestions.Closest(word.ToLowerInvariant(), known) : null;

    /// <summary>The word that was meant, or else all the choices.</summary>
    public static string Advice(string word, string[] known) =>
        Meant(word, known) is { } meant ? $"did you mean '{meant}'?" : $"it can be {string.Join(", ", known)}";
}
