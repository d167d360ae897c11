using Chainbound.Model;

namespace Chainbound.Interference;

/// <summary>Accesses of one job, each with a least time that it takes or that has to pass before it.</summary>
internal sealed class Spacing
{
    /// <summary>The quickest accesses, up to one in so many, are counted apart, so that they do not set the pace for all.</summary>
    private const int RareShare = 16;

    private readonly long[] times;
    private readonly long[] counts;

    public Spacing(long[] times, long[] counts)
    {
        (this.times, this.counts) = (times, counts);
        Array.Sort(times, counts);
        for (int index = 1; index < counts.Length; index++)
        {
            counts[index] = Saturating.Add(counts[index], counts[index - 1]);
        }

        int usual = 0;
        while (usual + 1 < counts.Length && counts[usual] <= counts[^1] / RareShare)
        {
            usual++;
        }

        (Usual, Rare) = times.Length == 0 ? (Saturating.Infinite, 0) : (times[usual], usual == 0 ? 0 : counts[usual - 1]);
    }

    public long Least => times.Length == 0 ? Saturating.Infinite : times[0];

    /// <summary>The time of all accesses but <see cref="Rare"/> is at least this.</summary>
    public long Usual { get; }

    public long Rare { get; }

    /// <summary>How many accesses have a time of at most this.</summary>
    public long CountUpTo(long time)
    {
        (int low, int high) = (0, times.Length);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] <= time ? (middle + 1, high) : (low, middle);
        }

        return low == 0 ? 0 : counts[low - 1];
    }
}
