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

    private static long Iterations(CoreTimeline timeline, int step, Phase phase, Interval window)
    {
        (long first, long last) = (window - timeline.Place(step, phase.Window)).Multiples(timeline.Period);
        if (first != last)
        {
            return phase.Count;
        }

        Interval relative = window - (timeline.Starts[step] + Interval.At(first * timeline.Period));
        long count = 0;
        foreach (IntervalSequence sequence in phase.Sequences)
        {
            count = Saturating.Add(count, sequence.CountWithin(relative));
        }

        return Math.Min(count, phase.Count);
    }
}
