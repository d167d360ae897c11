using Chainbound.Model;
using Chainbound.Scheduling;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Analysis;

/// <summary>A core that runs chains with their own tasks.</summary>
internal sealed record CyclicCore(CoreSchedule Schedule, Trigger Trigger, CoreStep[] Steps)
{
    public Cadence Cadence => CyclicTimeline.CadenceOf(Schedule);

    /// <summary>Whether all its first jobs are released during the warm-up. A phase that is not known lies within the first period.</summary>
    public bool WarmsUp(SystemModel system)
    {
        long[] phases = [.. Schedule.Steps.Select(step => system.CyclicChains[step.Chain].Phase)];
        long start = system.Platform.Synchronized ? Schedule.Phase : Math.Max(Schedule.Phase, Schedule.Period - 1);
        return start + phases.Max() - phases.Min() < system.WarmUp;
    }

    public static CyclicCore Of(SystemModel system, CoreSchedule schedule, Workload workload)
    {
        IEnumerable<int> tasks = schedule.Steps.Select(step => system.TaskIndexOf(step.Chain, step.Task));
        CoreStep[] steps = [.. tasks.Select(task => workload.StepOf(task, 0)!)];
        return new CyclicCore(schedule, system.CyclicChains[schedule.Steps[0].Chain].Trigger, steps);
    }
}

/// <summary>What one method has proved so far of a cyclic core.</summary>
internal sealed class CyclicRun(CyclicCore core, InstancePlan plan, bool keepsReleases, CancellationToken cancellation)
{
    public CoreSchedule Schedule => core.Schedule;

    public Trigger Trigger => core.Trigger;

    public InstancePlan Plan => plan;

    public bool KeepsReleases => keepsReleases;

    public StepRun[] Steps { get; } = Array.ConvertAll(core.Steps, step => new StepRun(step, plan, cancellation) { FirstCounted = plan.IsFirstApart ? 1 : 0 });

    public CyclicTimeline Timeline() => new(
        core.Schedule,
        core.Trigger,
        plan,
        keepsReleases,
        Array.ConvertAll(Steps, step => step.Profile.Least),
        Array.ConvertAll(Steps, step => step.Profile.Worst));

    public PeriodBounds BoundsIn(int group) =>
        new(Array.ConvertAll(Steps, step => step.BoundOf(group).Cycles), Array.ConvertAll(Steps, step => step.Spans[group]));
}
