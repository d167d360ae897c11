using Chainbound.Caches;
using Chainbound.Model;

namespace Chainbound.Interference;

/// <summary>
/// Grant each core some lines in every reuse, fewer in all than the set has ways. An eviction then needs a reuse in which
/// one core brings more than it was granted. Unlike a sum over all reuses, this lets no surplus in one make up for a lack in another.
/// </summary>
internal static class ThresholdRule
{
    /// <summary>The search for the best grants is quadratic in the ways.</summary>
    private const int MostWays = 16;

    public static long MostEvictions(int ways, Conflicts own, Share[] shares)
    {
        if (ways > MostWays)
        {
            return Saturating.Infinite;
        }

        // Entry k: the fewest reuses in which a core so far passes its grant, where the grants add up to k.
        Span<long> passing = stackalloc long[ways];
        for (int granted = 0; granted < ways; granted++)
        {
            passing[granted] = own.Beyond(granted);
        }

        foreach (Share share in shares)
        {
            for (int total = ways - 1; total >= 0; total--)
            {
                long fewest = Saturating.Infinite;
                for (int granted = 0; granted <= total; granted++)
                {
                    fewest = Math.Min(fewest, Saturating.Add(passing[total - granted], share.Levels.Reuses[granted]));
                }

                passing[total] = fewest;
            }
        }

        return passing[^1];
    }
}
