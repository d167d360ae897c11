using Chainbound.Model;

namespace Chainbound.Interference;

/// <summary>What takes time can happen only so often in a stretch of time.</summary>
internal static class RateRule
{
    /// <summary>The most accesses to one line: all but each job's first and its rare ones come a usual gap after another.</summary>
    public static long Accesses(Spacing gaps, long jobs, long span) => Saturating.Add(jobs, Bursts(gaps, jobs, span));

    /// <summary>The most disjoint reuses that each hold a burst: all but the rare ones last as long as a usual burst.</summary>
    public static long Bursts(Spacing bursts, long jobs, long span) =>
        bursts.Usual == 0 ? Saturating.Infinite : Saturating.Add(Saturating.Multiply(jobs, bursts.Rare), span / bursts.Usual);
}
