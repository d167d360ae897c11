using Chainbound.Caches;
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
    /// When a step's traffic to a set can last, from the start of the victim's job, or null if that spans the whole window.
    /// All but the last of the reuses that see this traffic end meanwhile, so the victim's own windows limit them.
    /// </summary>
    public static Interval? Busy(Victim victim, Neighbour neighbour, int step, Interval traffic, Interval window)
    {
        CoreTimeline timeline = neighbour.Core.Timeline;
        Interval placed = timeline.Place(step, traffic);
        (long first, long last) = (window - placed).Multiples(timeline.Period);
        Interval busy = placed + new Interval(first * timeline.Period, last * timeline.Period);
        return first > last || (busy.Start <= window.Start && busy.End >= window.End) ? null : busy - (neighbour.Origin!.Value + victim.Core.Timeline.Starts[victim.Step]);
    }

    /// <summary>The most reuses of a budget that can meet a part of the job.</summary>
    public static long Reuses(Victim victim, int budget, Interval part)
    {
        long reuses = 1;
        foreach (Phase phase in victim.Job.OfBudget(budget))
        {
            reuses = Saturating.Add(reuses, phase.CountWithin(part));
        }

        return reuses;
    }

    /// <summary>The same for the reuses of a line in the job's trace.</summary>
    public static long Reuses(Victim victim, Resident line, Interval part)
    {
        TraceBursts own = victim.Job.Traffic[line.Set].Trace!;
        int index = 0;
        while (own.Uses[index].Line != line.Line)
        {
            index++;
        }

        (int from, int to) = own.Within(victim.Job.Windows.Trace!, part).In(own.Uses[index].Accesses);
        return 1 + to - from;
    }

    private static long Iterations(CoreTimeline timeline, int step, Phase phase, Interval window)
    {
        (long first, long last) = (window - timeline.Place(step, phase.Window)).Multiples(timeline.Period);
        return first == last ? phase.CountWithin(window - (timeline.Starts[step] + Interval.At(first * timeline.Period))) : phase.Count;
    }
}
