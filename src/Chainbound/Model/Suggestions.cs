namespace Chainbound.Model;

/// <summary>Finds the name that a misspelt one was probably meant to be.</summary>
internal static class Suggestions
{
    private const int MostEdits = 3;

    // Comparing costs the product of two lengths, and nobody types a longer name.
    private const int LongestWord = 200;

    /// <summary>The first of the nearest known words, or null if none is near. Letter case and '-' for '_' cost nothing.</summary>
    public static string? Closest(string word, IEnumerable<string> known)
    {
        if (word.Length is 0 or > LongestWord)
        {
            return null;
        }

        string? best = null;
        int allowed = Math.Min(MostEdits, (word.Length + 1) / 3);
        foreach (string candidate in known)
        {
            if (Math.Abs(candidate.Length - word.Length) <= allowed && Distance(word, candidate) is int distance && distance <= allowed)
            {
                (best, allowed) = (candidate, distance - 1);
            }
        }

        return best;
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn one word into the other.</summary>
    private static int Distance(string from, string to)
    {
        int[] older = new int[to.Length + 1];
        int[] previous = new int[to.Length + 1];
        int[] current = [.. Enumerable.Range(0, to.Length + 1)];
        for (int i = 1; i <= from.Length; i++)
        {
            (older, previous, current) = (previous, current, older);
            current[0] = i;
            for (int j = 1; j <= to.Length; j++)
            {
                int replaced = previous[j - 1] + (Alike(from[i - 1], to[j - 1]) ? 0 : 1);
                current[j] = Math.Min(replaced, Math.Min(previous[j], current[j - 1]) + 1);
                if (i > 1 && j > 1 && Alike(from[i - 1], to[j - 2]) && Alike(from[i - 2], to[j - 1]))
                {
                    current[j] = Math.Min(current[j], older[j - 2] + 1);
                }
            }
        }

        return current[to.Length];
    }

    private static bool Alike(char first, char second) => Fold(first) == Fold(second);

    private static char Fold(char letter) => letter == '-' ? '_' : char.ToLowerInvariant(letter);
}
