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
        for (int age = 0; age < Count && entries[age].Access > access; age++)
        {
            others += entries[age].Line == line ? 0 : 1;
        }

        return others;
    }

    public void Touch(int line, int access)
    {
        var younger = new Entry(line, access);
        for (int age = 0; age < Count; age++)
        {
            (entries[age], younger) = (younger, entries[age]);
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
