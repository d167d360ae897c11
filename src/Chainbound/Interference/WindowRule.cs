using Chainbound.Model;
using Chainbound.Timing;

namespace Chainbound.Interference;

/// <summary>
/// Only an access that can happen between two uses of a line can evict it. Overlap is tested in three phases, each finer
/// and dearer than the one before: the lifetimes of jobs, the windows of whole loops, and single iterations.
/// </summary>
internal static class WindowRule
{
    /// <summary>The first phase: the most jobs of a step that a stretch of time can meet.</summary>
    public static long Jobs(CoreProfile core, int step, Interval? window, long span) => core.Timeline.JobsMeeting(step, core.Jobs[step].Windows.Lifetime, window, span);

    /// <summary>The most accesses of a step's phases in a stretch of time.</summary>
    public static long Accesses(CoreTimeline timeline, int step, Phase[] phases, Interval? window, long span)
    {
        long total = 0;
        foreach (Phase phase in phases)
        {
            long jobs = timeline.JobsMeeting(step, phase.Window, window, span);
            long count = jobs == 1 && phase.Sequences.Length > 0 && window is { } known ? Iterations(timeline, step, phase, known) : phase.Count;
            total = Saturating.Add(total, Saturating.Multiply(jobs, count));
        }

        return total;
    }

    /// <summary>
    /// The most reuses of a budget that can see one foreign job's traffic to a set. All but the last of them end while that
    /// traffic lasts, so the victim's own windows limit them.
    /// </summary>
    public static long Reuses(Victim victim, int budget, Neighbour neighbour, int step, TimedTraffic traffic, Interval window)
    {
        CoreTimeline timeline = neighbour.Core.Timeline;
        Interval placed = timeline.Place(step, traffic.Window);
        (long first, long last) = (window - placed).Multiples(timeline.Period);
        Interval busy = placed + new Interval(first * timeline.Period, last * timeline.Period);
        if (first > last || (busy.Start <= window.Start && busy.End >= window.End))
        {
            return Saturating.Infinite;
        }

        Interval relative = busy - (neighbour.Origin!.Value + victim.Core.Timeline.Starts[victim.Step]);
        long reuses = 1;
        foreach (Phase phase in victim.Job.OfBudget(budget))
        {
            reuses = Saturating.Add(reuses, phase.CountWithin(relative));
        }

        return reuses;
    }

    private static long Iterations(CoreTimeline timeline, int step, Phase phase, Interval window)
    {
        (long first, long last) = (window - timeline.Place(step, phase.Window)).Multiples(timeline.Period);
        return first == last ? phase.CountWithin(window - (timeline.Starts[step] + Interval.At(first * timeline.Period))) : phase.Count;
    }
}
