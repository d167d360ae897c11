using Chainbound.Caches;
using Chainbound.Interference;
using Chainbound.Profiles;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Courses;

/// <summary>A job in each period of a core that runs its jobs one after the other. Times count from the period's start.</summary>
/// <param name="Job">Its bounds, and its trace if it has one.</param>
/// <param name="Place">Where it lies.</param>
/// <param name="Release">It starts then, or when the job before it has ended.</param>
/// <param name="Limit">It is taken to have ended by then.</param>
internal sealed record CourseStep(JobProfile Job, TaskPlace Place, long Release, long Limit)
{
    public JobTrace? Trace => Job.Task.Trace;

    public int Accesses => Trace?.Accesses.Length ?? 0;

    public long LeastCycles => Trace?.Cycles ?? Job.Least;
}

/// <summary>Where the reuse starts that an access ends, and the most other lines of the set that the job touches in it.</summary>
/// <param name="Start">The job's last certain access to the line, or -1 if there is none or the job's own lines can evict it since.</param>
/// <param name="Own">Those lines.</param>
internal readonly record struct Reuse(int Start, int Own);

/// <summary>What all periods of a core have in common. The <em>place</em> of an access is its number among those of all the period's traces.</summary>
internal sealed class PeriodTrace
{
    private readonly int[] firstPlace;
    private readonly Lazy<Reuse[]>[] reuses;

    public PeriodTrace(CourseStep[] steps, int distance)
    {
        (Steps, firstPlace, Distance) = (steps, new int[steps.Length + 1], distance);
        reuses = Array.ConvertAll(steps, step => new Lazy<Reuse[]>(() => ReusesOf(step.Trace!, distance)));
        EarliestStart = Array.ConvertAll(JobSequence.Run(steps.Length, step => steps[step].Release, step => steps[step].LeastCycles), job => job.Start);
        foreach ((int index, CourseStep step) in steps.Index())
        {
            firstPlace[index + 1] = firstPlace[index] + step.Accesses;
        }
    }

    public CourseStep[] Steps { get; }

    public int Accesses => firstPlace[^1];

    public long[] EarliestStart { get; }

    /// <summary>The eviction distance of L2.</summary>
    public int Distance { get; }

    public Range PlacesOf(int step) => firstPlace[step]..firstPlace[step + 1];

    public Reuse[] ReusesOf(int step) => reuses[step].Value;

    private static Reuse[] ReusesOf(JobTrace trace, int distance)
    {
        ReadOnlySpan<TracedAccess> accesses = trace.Accesses;
        Dictionary<int, Recency> sets = trace.Sets.ToDictionary(set => set, _ => new Recency(distance + 1));
        Recency[] recent = Array.ConvertAll(trace.Lines, line => sets[line.Set]);
        int[] lastCertain = Array.ConvertAll(trace.Lines, _ => -1);
        var found = new Reuse[accesses.Length];
        for (int number = 0; number < accesses.Length; number++)
        {
            int line = accesses[number].Line;
            int own = lastCertain[line] < 0 ? distance : recent[line].OthersSince(lastCertain[line], line);
            found[number] = new Reuse(own < distance ? lastCertain[line] : -1, own);
            recent[line].Touch(line, number);
            lastCertain[line] = accesses[number].IsCertain ? number : lastCertain[line];
        }

        return found;
    }
}
