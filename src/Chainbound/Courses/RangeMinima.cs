namespace Chainbound.Courses;

/// <summary>Finds the first small value in a range of a list, by the least values of ever larger blocks.</summary>
internal sealed class RangeMinima
{
    private const int Block = 8;

    private readonly long[][] levels;

    public RangeMinima(long[] values)
    {
        List<long[]> all = [values];
        while (all[^1] is { Length: > 1 } finer)
        {
            long[] coarser = new long[(finer.Length + Block - 1) / Block];
            Array.Fill(coarser, long.MaxValue);
            for (int index = 0; index < finer.Length; index++)
            {
                coarser[index / Block] = Math.Min(coarser[index / Block], finer[index]);
            }

            all.Add(coarser);
        }

        levels = [.. all];
    }

    /// <summary>The first index of a range whose value is at most the limit, or else the range's end, which is not part of it.</summary>
    public int FirstAtMost(int first, int end, long limit)
    {
        if (first >= end || levels[^1][0] > limit)
        {
            return end;
        }

        // Go right, by ever larger blocks, to the first that holds such a value.
        (int level, int index, int last) = (0, first, end - 1);
        while (levels[level][index] > limit)
        {
            if (++index > last)
            {
                return end;
            }

            (level, index, last) = index % Block == 0 ? (level + 1, index / Block, last / Block) : (level, index, last);
        }

        // Go down in that block.
        while (level > 0)
        {
            (level, index) = (level - 1, index * Block);
            while (levels[level][index] > limit)
            {
                index++;
            }
        }

        return Math.Min(index, end);
    }
}
