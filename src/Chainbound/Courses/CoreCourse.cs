using Chainbound.Interference;

namespace Chainbound.Courses;

/// <summary>What is known of the jobs of one step in the periods that a <see cref="PeriodCourse"/> stands for.</summary>
/// <param name="misses">For each line of the job's trace, the most misses. A course lowers these in place.</param>
internal sealed class JobCourse(long[] misses)
{
    public long[] Misses => misses;

    /// <summary>It has ended by then, from its period's start. Its limit has not cut this off, so it can show that the job keeps that.</summary>
    public long LatestEnd { get; set; }
}

/// <summary>What is known of some periods of a core, which meet the other cores alike.</summary>
internal sealed class PeriodCourse(JobCourse[] jobs, int accesses)
{
    public JobCourse[] Jobs => jobs;

    /// <summary>By place: whether the access hits, whenever it happens.</summary>
    public bool[] Hits { get; } = new bool[accesses];
}

/// <summary>A cyclic core that keeps its releases. Each of its <paramref name="Periods"/> stands for all whose number leaves its index as remainder.</summary>
internal sealed record CoreCourse(CoreProfile Profile, PeriodTrace Trace, PeriodCourse[] Periods)
{
    public long Period => Profile.Timeline.Cadence.Period;

    /// <summary>When its first period starts.</summary>
    public long Phase => Profile.Timeline.Cadence.Phase;

    /// <summary>The latest ends of all its periods together.</summary>
    public double Lateness => Periods.Sum(period => (double)period.Jobs[^1].LatestEnd);

    /// <summary>
    /// Finds the latest end of each job. Where <paramref name="keepsTimes"/>, it gives the latest time of each access, by period and place.
    /// <paramref name="rivalsIn"/> has the other cores in a physical set; without it, only the limits on misses serve.
    /// </summary>
    public long[][] Walk(Func<int, Rival[]>? rivalsIn, bool keepsTimes)
    {
        bool needsTraces = rivalsIn is not null || keepsTimes;
        JobWalk?[] walks = [.. Trace.Steps.Select((step, index) => needsTraces && step.Trace is not null ? new JobWalk(Trace, index, rivalsIn) : null)];
        long[][] latest = Array.ConvertAll(Periods, _ => new long[keepsTimes ? Trace.Accesses : 0]);
        foreach ((int number, PeriodCourse period) in Periods.Index())
        {
            long free = 0;
            foreach ((int index, CourseStep step) in Trace.Steps.Index())
            {
                (Range places, JobCourse job, long start) = (Trace.PlacesOf(index), period.Jobs[index], Math.Max(free, step.Release));
                Span<long> times = keepsTimes ? latest[number].AsSpan(places) : [];
                long byTrace = walks[index]?.Walk(Phase + (number * Period), start, job.Misses, period.Hits.AsSpan(places), times) ?? long.MaxValue;
                free = job.LatestEnd = Math.Min(byTrace, start + step.Job.Worst);
            }
        }

        return latest;
    }
}
