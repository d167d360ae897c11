using Chainbound.Model;
using Chainbound.Profiles;

namespace Chainbound.Courses;

/// <summary>Walks along the trace of one step's jobs, and finds how late each access can be. It keeps scratch space, so each thread needs its own.</summary>
internal sealed class JobWalk
{
    private readonly JobTrace trace;
    private readonly Reuse[] reuses;
    private readonly int distance;
    private readonly long earliestStart;
    private readonly long penalty;
    private readonly long lead;

    /// <summary>By line: the other cores in its set. Null while they have no times.</summary>
    private readonly Rival[][]? rivals;

    /// <summary>By access: how many before it can miss.</summary>
    private readonly int[] openBefore;

    /// <summary><paramref name="rivalsIn"/> takes a physical set.</summary>
    public JobWalk(PeriodTrace period, int step, Func<int, Rival[]>? rivalsIn)
    {
        (trace, reuses, distance, earliestStart) = (period.Steps[step].Trace!, period.ReusesOf(step), period.Distance, period.EarliestStart[step]);
        (penalty, lead, openBefore) = (trace.Task.Costs.MissPenalty, Exposure.Lead(trace.Task), new int[reuses.Length]);
        rivals = rivalsIn is null ? null : Array.ConvertAll(trace.Lines, line => rivalsIn(period.Steps[step].Place.PhysicalSet(line.Set)));
    }

    /// <summary>Gives the latest end of a job. Times count from the start of its period, which lies at <paramref name="origin"/>.</summary>
    /// <param name="origin">On the clock that the cores share.</param>
    /// <param name="latestStart">It has started by then.</param>
    /// <param name="misses">The most misses of each line, which are lowered.</param>
    /// <param name="hits">The accesses that hit whenever they happen, to which more are added.</param>
    /// <param name="latest">Gets the latest time of each access, unless it is empty.</param>
    public long Walk(long origin, long latestStart, long[] misses, Span<bool> hits, Span<long> latest)
    {
        ReadOnlySpan<TracedAccess> accesses = trace.Accesses;
        long[] openOfLine = new long[misses.Length];

        // Both are delays: the one of the front, and the one of a run that takes each miss that the limits allow as early as it can.
        (long delay, long delayByLimits, int open) = (latestStart, latestStart, 0);
        for (int number = 0; number < accesses.Length; number++)
        {
            (int line, long time) = (accesses[number].Line, accesses[number].Most + delay);
            openBefore[number] = open;
            if (!latest.IsEmpty)
            {
                latest[number] = time;
            }

            Verdict verdict = hits[number] ? Verdict.Hits : Judge(accesses, number, origin, time);
            hits[number] = verdict == Verdict.Hits;
            if (verdict != Verdict.Hits)
            {
                open++;
                delayByLimits += openOfLine[line]++ < misses[line] ? penalty : 0;
                delay = Math.Min(delay + (verdict == Verdict.CanMissLate ? penalty : 0), delayByLimits);
            }
        }

        for (int line = 0; line < misses.Length; line++)
        {
            misses[line] = Math.Min(misses[line], openOfLine[line]);
        }

        return trace.MostCycles + delay;
    }

    private Verdict Judge(ReadOnlySpan<TracedAccess> accesses, int number, long origin, long latest)
    {
        (int start, int own) = reuses[number];
        if (start < 0 || rivals is null)
        {
            return Verdict.CanMissLate;
        }

        // The lead holds a miss of the access that starts the reuse, which is counted among the open ones here.
        long slowest = accesses[number].Most - accesses[start].Most + lead + (penalty * (openBefore[number] - openBefore[start] - 1));
        var anyRun = new TimeRange(origin + earliestStart + accesses[start].Least, origin + latest);
        long duration = Math.Min(slowest, anyRun.Length);
        TimeRange lateRun = anyRun with { Start = Math.Max(anyRun.Start, anyRun.End - lead - duration) };
        Rival[] others = rivals[accesses[number].Line];
        return CanBring(others, distance - own, lateRun, duration) ? Verdict.CanMissLate
            : lateRun != anyRun && CanBring(others, distance - own, anyRun, duration) ? Verdict.CanMissEarly
            : Verdict.Hits;
    }

    /// <summary>Whether a stretch of so many cycles within a window can see so many lines of the other cores together.</summary>
    private static bool CanBring(Rival[] others, int lines, TimeRange window, long duration)
    {
        // The most that the cores which are not yet asked can bring. Asking one costs more than this, and most answers need few of them.
        int rest = 0;
        foreach (Rival other in others)
        {
            rest += other.Anywhere(duration);
        }

        for (int index = 0; lines > 0 && lines <= rest; index++)
        {
            int most = others[index].Anywhere(duration);
            rest -= most;
            lines -= most == 0 ? 0 : others[index].Within(window, duration, Math.Min(lines, most));
        }

        return lines <= 0;
    }

    private enum Verdict
    {
        Hits,

        /// <summary>Only in a run that is so far ahead of the front that the miss does not take it past.</summary>
        CanMissEarly,
        CanMissLate,
    }
}
