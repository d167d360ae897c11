using Chainbound.Interference;
using Chainbound.Model;

namespace Chainbound.Courses;

/// <summary>What another core can do to one set, at given times. It remembers where it was last asked, so each thread needs its own.</summary>
internal sealed class Rival
{
    /// <summary>Entry k is the least time in which the core can touch k + 1 lines of the set, wherever it is: within a job, or across several.</summary>
    private readonly long[] quickest;
    private readonly Timetable? timetable;
    private readonly SetBursts? bursts;

    /// <summary>The jobs that touch the set, and whose accesses have no times.</summary>
    private readonly WholeJob[] wholeJobs = [];
    private readonly long length;
    private readonly long firstRelease;

    /// <summary>The period at hand: when it starts, and its number in the timetable.</summary>
    private long start;
    private int period;

    /// <summary>The accesses that the last window held, where the search for the next begins.</summary>
    private int first;
    private int end;

    /// <summary>Without a timetable, the core can be anywhere in its jobs at any time.</summary>
    public Rival(CoreProfile core, Timetable? timetable, int physicalSet)
    {
        long[][] inJobs =
            [.. core.Places.Select((place, step) => ExclusionRule.Bursts(core.ViewOf(step, byTrace: true), place.OwnSet(physicalSet), core.Distance))];
        long[] across = core.Crossings(physicalSet, byTraces: true);
        quickest = [.. across.Take(core.Distance).Select((time, level) => Math.Min(time, inJobs.Min(inJob => inJob[level])))];
        if (timetable is { Core.Trace: var trace })
        {
            (this.timetable, bursts) = (timetable, timetable.Sets?.GetValueOrDefault(physicalSet));
            (start, length, firstRelease) = (timetable.Core.Phase, timetable.Core.Period, trace.Steps[0].Release);
            wholeJobs =
            [
                .. from step in Enumerable.Range(0, inJobs.Length)
                   where inJobs[step][0] < Saturating.Infinite && (timetable.Sets is null || trace.Steps[step].Trace is null)
                   select new WholeJob(step, trace.EarliestStart[step], inJobs[step]),
            ];
        }
    }

    /// <summary>The most lines that a stretch of so many cycles can see, wherever it lies.</summary>
    public int Anywhere(long duration) => LinesIn(quickest, duration);

    /// <summary>The most lines, up to <paramref name="enough"/>, that a stretch of so many cycles within a window can see.</summary>
    public int Within(TimeRange window, long duration, int enough)
    {
        if (timetable is null || window.Length >= length)
        {
            return enough;
        }

        TurnTo(window.Start);
        (long from, long to, LatestTimes latest) = (window.Start - start, window.End - start, timetable.Periods[period]);
        int lines = InPeriod(latest, from, to, duration, enough);
        if (to < length + firstRelease || lines == enough)
        {
            return lines;
        }

        // The window reaches into the next period. One stretch sees both only if it spans the idle time between them.
        int next = InPeriod(timetable.Periods[(period + 1) % timetable.Periods.Length], from - length, to - length, duration, enough);
        return length + firstRelease - latest.Ends[^1] > duration ? Math.Max(lines, next) : Math.Min(enough, lines + next);
    }

    private static int LinesIn(long[] quickest, long duration)
    {
        int lines = 0;
        while (lines < quickest.Length && quickest[lines] <= duration)
        {
            lines++;
        }

        return lines;
    }

    /// <summary>Turns to the period whose first release is the last up to that time. All jobs of the earlier ones have ended by that release.</summary>
    private void TurnTo(long time)
    {
        long ahead = time - start - firstRelease;
        if (ahead < 0 || ahead >= length)
        {
            long periods = ahead >= 0 ? ahead / length : ((ahead + 1) / length) - 1;
            long count = timetable!.Periods.Length;
            (start, period) = (start + (periods * length), (int)((((period + periods) % count) + count) % count));
        }
    }

    private int InPeriod(LatestTimes latest, long from, long to, long duration, int enough)
    {
        if (from > latest.Ends[^1])
        {
            return 0;
        }

        int lines = 0;
        foreach (WholeJob job in wholeJobs)
        {
            lines += job.EarliestStart <= to && from <= latest.Ends[job.Step] ? LinesIn(job.Quickest, duration) : 0;
        }

        if (bursts is null || lines >= enough)
        {
            return Math.Min(lines, enough);
        }

        first = Ascending.CountBelow(latest.Accesses[bursts.Number], from, near: first);
        end = Ascending.CountBelow(bursts.Earliest, to + 1, near: end);
        return lines + bursts.MostLines(first, end, duration, enough - lines);
    }

    private readonly record struct WholeJob(int Step, long EarliestStart, long[] Quickest);
}
