namespace Chainbound.Caches;

/// <summary>The lines of one set that were touched last, youngest first, each with the number of its latest access.</summary>
internal sealed class Recency(int depth)
{
    private readonly Entry[] entries = new Entry[depth];

    public int Count { get; private set; }

    /// <summary>The latest access to the line that has so many younger ones.</summary>
    public int this[int age] => entries[age].Access;

    /// <summary>How many lines besides this one have been touched after an access, as far as the depth tells.</summary>
    public int OthersSince(int access, int line)
    {
        int others = 0;
        ReadOnlySpan<Entry> known = entries.AsSpan(0, Count);
        for (int age = 0; age < known.Length && known[age].Access > access; age++)
        {
            others += known[age].Line == line ? 0 : 1;
        }

        return others;
    }

    public void Touch(int line, int access)
    {
        var younger = new Entry(line, access);
        foreach (ref Entry entry in entries.AsSpan(0, Count))
        {
            (entry, younger) = (younger, entry);
            if (younger.Line == line)
            {
                return;
            }
        }

        if (Count < depth)
        {
            entries[Count++] = younger;
        }
    }

    private readonly record struct Entry(int Line, int Access);
}
