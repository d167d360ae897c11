using Chainbound.Caches;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Profiles;
using Chainbound.Scheduling;

namespace Chainbound.Analysis;

/// <summary>A runnable of one of the system's tasks, as a step of its core.</summary>
internal sealed record CoreStep(int Task, int Runnable, AnalysedTask Code, TaskPlace Place);

/// <summary>What one method has proved so far of the jobs of one step. Only the refinement changes it.</summary>
internal sealed class StepRun(CoreStep step, InstancePlan plan, CancellationToken cancellation)
{
    private JobProfile? profile;

    public CoreStep Step => step;

    public AnalysedTask Code => step.Code;

    public InstancePlan Plan => plan;

    /// <summary>The groups before this one hold only jobs of the warm-up.</summary>
    public int FirstCounted { get; init; }

    public IEnumerable<int> CountedGroups => Enumerable.Range(FirstCounted, plan.Groups - FirstCounted);

    public JobSolver Solver { get; } = new(step.Code, cancellation);

    /// <summary>By group of instances.</summary>
    public MissLimits[] Limits { get; } = [.. Enumerable.Repeat(step.Code.Timing.AllMiss, plan.Groups)];

    /// <summary>By group, and then by preempter of a scheduled task.</summary>
    public ReloadCost[][] Reloads { get; } = new ReloadCost[plan.Groups][];

    /// <summary>The windows of the last refinement, and at first those of all misses.</summary>
    public JobProfile Profile => profile ?? Code.AllMissProfile;

    /// <summary>By group, where a course has followed it: from the earliest start of its jobs to their latest end, from their period's start.</summary>
    public TimeRange?[] Spans { get; } = new TimeRange?[plan.Groups];

    /// <summary>The bound that a group's limits give by themselves.</summary>
    public PathBound ByLimits(int group) => Solver.Quick(Limits[group]);

    public PathBound BoundOf(int group)
    {
        PathBound bound = ByLimits(group);
        return Spans[group] is { } span && span.Length < bound.Cycles ? bound with { Cycles = span.Length } : bound;
    }

    public long CyclesIn(int group) => Math.Min(BoundOf(group).Cycles, Profile.Worst);

    /// <summary>No eviction from L2 takes a job beyond its all-miss bound, except within a routine, whose cycles the user gives.</summary>
    public long MostEvictionCycles(int group) =>
        Array.Exists(Code.Timing.Caches.Sites, site => site.Kind == SiteKind.Routine) ? Saturating.Infinite : Code.AllMiss.Cycles - CyclesIn(group);

    /// <summary>By how much a group's bound would fall if no other core evicted a line or held the bus. It explains a bound, and is none.</summary>
    public long OwedToOtherCores(int group)
    {
        (MissLimits limits, JobTrace? trace) = (Limits[group], Limits[group].Reuses is null ? null : Code.Timing.Trace);
        long[] excess = [.. limits.Excess.Zip(Code.Timing.Caches.L2Budgets.OwnEvictions, Math.Min)];
        foreach ((int line, int budget) in (trace?.Budgets ?? []).Index())
        {
            excess[budget] = Math.Min(excess[budget], trace!.Reuses.Unavoidable[line]);
        }

        long wait = Code.Timing.Setting.Platform.Bus.Kind == BusKind.Tdma ? limits.BusWait : 0;
        return Math.Max(0, CyclesIn(group) - Solver.Quick(limits with { Excess = excess, BusWait = wait, BusTotal = 0 }).Cycles);
    }

    /// <summary>How often the all-miss path leaves the core under some limits.</summary>
    public long DeparturesUnder(MissLimits limits) =>
        limits.Warm is null ? Code.Departures : Code.AllMiss.Path.Departures.Where((_, site) => !limits.IsWarm(site)).Aggregate(0L, Saturating.Add);

    /// <summary>Bounds every group as well as one integer program for them all can.</summary>
    public void BoundAll() => Solver.BoundAll([.. Limits.Distinct()], Union());

    /// <summary>
    /// Turns to the windows that follow from the limits as they are now. Where the facts need the integer program, <paramref name="thorough"/>
    /// allows it.
    /// </summary>
    public void RefineWindows(bool thorough)
    {
        MissLimits union = Union();
        if (union.Equals(Code.Timing.AllMiss))
        {
            return;
        }

        PathBound bound = thorough && Code.NeedsIpet ? Solver.Thorough(union) : Solver.Quick(union);

        // Where an exact trace serves, the graph's reuse windows have not been worked out.
        JobProfile? earlier = union.Reuses is not null && Code.Timing.Trace!.IsExact ? null : Profile;
        profile = new JobProfile(Code.Traffic, union, Math.Min(Profile.Worst, bound.Cycles), earlier);
    }

    /// <summary>Limits that hold for every job.</summary>
    private MissLimits Union() => Limits.Distinct().Aggregate((left, right) => left.Union(right));
}
