using Chainbound.Model;
using Chainbound.Profiles;
using Chainbound.Scheduling;

namespace Chainbound.Interference;

/// <summary>Leaves out foreign jobs that lie too far apart to fall into one reuse together.</summary>
internal sealed class ExclusionRule(Rules enabled) : Rule(enabled, RuleCounts.Crossings)
{
    public override long Crossings(Share share, int lines, long duration, long known) =>
        share.Neighbour.Core.Crossings(share.Set, Enabled.HasFlag(Rules.Trace))[lines - 1] <= duration ? known : 0;

    /// <summary>
    /// Entry k is the least time in which two or more jobs in a row can touch k + 1 distinct lines of a set: a burst at the
    /// end of one, whole jobs and idle time, and a burst at the start of the last.
    /// </summary>
    public static long[] Crossings(CoreProfile core, int set, bool byTraces)
    {
        int distance = core.MissDistance;
        long[][] bursts = new long[core.Jobs.Length][];
        long[] earliest = new long[bursts.Length];
        for (int step = 0; step < bursts.Length; step++)
        {
            (IJobView job, int ownSet) = (core.ViewOf(step, byTraces), core.Places[step].OwnSet(set));
            (bursts[step], earliest[step]) = (Bursts(job, ownSet, distance), job.EarliestAccess(ownSet));
        }

        long[] least = new long[distance];
        long[] sofar = new long[distance];
        Array.Fill(least, Saturating.Infinite);
        for (int first = 0; first < bursts.Length; first++)
        {
            bursts[first].CopyTo(sofar, 0);
            foreach (LaterJob job in core.Timeline.JobsAfter(first))
            {
                Finish(least, sofar, bursts[job.Step], Saturating.Add(job.Idle, earliest[job.Step]));
                PassWhole(sofar, bursts[job.Step], job.Idle + job.Least);
            }

            // Jobs beyond those whose order is known may bring any number of lines.
            for (int index = 0; index < distance; index++)
            {
                least[index] = Math.Min(least[index], sofar[0]);
            }
        }

        return least;
    }

    /// <summary>Entry k is the least time in which one job can touch k + 1 distinct lines of a set.</summary>
    public static long[] Bursts(IJobView job, int set, int distance)
    {
        long[] times = new long[distance];
        for (int index = 0; index < distance; index++)
        {
            times[index] = index < job.MostLinesIn(set) ? job.QuickestBurst(set, index + 1) : Saturating.Infinite;
        }

        return times;
    }

    /// <summary>Ends the crossing with a burst of the next job, which starts after a wait.</summary>
    private static void Finish(long[] least, long[] sofar, long[] bursts, long wait)
    {
        for (int index = 0; index < least.Length; index++)
        {
            for (int last = 0; last <= index; last++)
            {
                long before = Saturating.Add(sofar[Math.Max(0, index - last - 1)], wait);
                least[index] = Math.Min(least[index], Saturating.Add(before, bursts[last]));
            }
        }
    }

    /// <summary>Goes on through the whole of the next job, which brings all the lines that it can.</summary>
    private static void PassWhole(long[] sofar, long[] bursts, long cycles)
    {
        int lines = bursts.Length - bursts.AsSpan().Count(Saturating.Infinite);
        for (int index = sofar.Length - 1; index >= 0; index--)
        {
            sofar[index] = Saturating.Add(sofar[Math.Max(0, index - lines)], cycles);
        }
    }
}
