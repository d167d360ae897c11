using Chainbound.Model;

namespace Chainbound.Scheduling.Cyclic;

/// <summary>One job of a core that runs its jobs one after the other.</summary>
internal readonly record struct SequencedJob(long Release, long Start, long End);

/// <summary>The bound of each step of a core in some of its periods.</summary>
/// <param name="Cycles">The most that its job takes.</param>
/// <param name="Spans">Where it is known, the part of the period that its job stays within. That can end sooner than the cycles add up to.</param>
internal sealed record PeriodBounds(long[] Cycles, TimeRange?[] Spans)
{
    public long LatestEnd(int step) => Spans[step]?.End ?? long.MaxValue;

    /// <summary>Each job at its latest.</summary>
    public SequencedJob[] Run(CoreSchedule core) => JobSequence.Run(core, step => Cycles[step], LatestEnd);
}

/// <summary>The one rule of a cyclic core: a job starts when it has been released and the job before it has ended.</summary>
internal static class JobSequence
{
    /// <summary>So many jobs, on a core that is free at time 0. One that would pass its <paramref name="limit"/> is taken to end there.</summary>
    public static SequencedJob[] Run(int count, Func<int, long> release, Func<int, long> cycles, Func<int, long>? limit = null)
    {
        var jobs = new SequencedJob[count];
        long free = 0;
        for (int index = 0; index < count; index++)
        {
            long start = Math.Max(free, release(index));
            free = Math.Min(start + cycles(index), limit?.Invoke(index) ?? long.MaxValue);
            jobs[index] = new SequencedJob(release(index), start, free);
        }

        return jobs;
    }

    /// <summary>The jobs of one period of a core, by step, from that period's start.</summary>
    public static SequencedJob[] Run(CoreSchedule core, Func<int, long> cycles, Func<int, long>? limit = null) =>
        Run(core.Steps.Count, step => core.Steps[step].Release ?? 0, cycles, limit);
}
