using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Profiles;
using Chainbound.Scheduling;

namespace Chainbound.Analysis;

/// <summary>What a course adds to the claims of a job.</summary>
/// <param name="Span">It runs within this part of its period.</param>
/// <param name="ByLimits">The bound that its limits on misses give by themselves.</param>
internal sealed record CourseClaim(TimeRange Span, long ByLimits);

/// <summary>All that a method claims of one job of a runnable with code.</summary>
/// <param name="Task">The runnable's own analyses.</param>
/// <param name="Limits">The limits on its misses and on its waits for the bus.</param>
/// <param name="Bound">The most cycles that it takes, and the path that costs them.</param>
/// <param name="Victim">Its windows, its core's timeline, and the jobs of other cores that it can meet.</param>
internal sealed record JobBound(AnalysedTask Task, MissLimits Limits, PathBound Bound, Victim Victim)
{
    /// <summary>Set where a course has followed the job.</summary>
    public CourseClaim? Course { get; init; }

    public JobWindows Windows => Victim.Job.Windows;

    /// <summary>When it starts, from the start of its period, or null if it may fall behind.</summary>
    public TimeRange? Start => Victim.Core.Timeline[Victim.Step].Regularity == Regularity.Free ? null : Victim.Position.Slot.Start;
}

/// <summary>The details behind a result, job by job, for reports and for checks against runs.</summary>
internal sealed class JobBounds
{
    private readonly SystemModel system;
    private readonly bool seesOthers;
    private readonly Dictionary<(int Core, int Step), (int Task, int Runnable)> tasks = [];
    private readonly Dictionary<(int Task, int Runnable), Claims> claims = [];

    /// <summary>Copies what the steps of each core have come to.</summary>
    public JobBounds(SystemModel system, CoreProfile[] cores, CoreProfile[] allMiss, StepRun?[][] runs, bool seesOthers)
    {
        (this.system, Cores, AllMissCores, this.seesOthers) = (system, cores, allMiss, seesOthers);
        foreach ((CoreProfile core, StepRun?[] ofCore) in cores.Zip(runs))
        {
            foreach ((int step, StepRun run) in ofCore.Index().Where(step => step.Item is not null).Select(step => (step.Index, step.Item!)))
            {
                tasks[(core.Timeline.Cadence.Core, step)] = (run.Step.Task, run.Step.Runnable);
                PathBound[] bounds = [.. Enumerable.Range(0, run.Plan.Groups).Select(run.BoundOf)];
                CourseClaim?[] courses = [.. run.Spans.Select((span, group) => span is { } known ? new CourseClaim(known, run.ByLimits(group).Cycles) : null)];
                claims[(run.Step.Task, run.Step.Runnable)] =
                    new Claims(core, step, run.Code, [.. run.Limits], bounds, courses, run.CountedGroups.MaxBy(group => bounds[group].Cycles));
            }
        }
    }

    /// <summary>Every core's final windows: the cyclic cores in the schedule's order, and then the others.</summary>
    public IReadOnlyList<CoreProfile> Cores { get; }

    /// <summary>The cores with unknown code.</summary>
    public IReadOnlyList<CoreProfile> UnknownCores { get; init; } = [];

    /// <summary><see cref="Cores"/> with the windows of all misses, from which the method started.</summary>
    public IReadOnlyList<CoreProfile> AllMissCores { get; }

    /// <summary>Whether they were proved with some jobs free to run at any time.</summary>
    public bool HasLateCores => Cores.Any(core => Enumerable.Range(0, core.Jobs.Length).Any(step => core.Timeline[step].Regularity == Regularity.Free));

    /// <summary>The task of the system, and the runnable of that, which a step with code runs.</summary>
    public (int Task, int Runnable) RunnableOf(int core, int step) => tasks[(core, step)];

    /// <summary>The job of a cyclic chain's task in an instance of the chain, counted from 0.</summary>
    public JobBound Of(int chain, int task, long instance) => OfRunnable(system.TaskIndexOf(chain, task), 0, instance);

    /// <summary>The first instance in which a cyclic chain's task has its largest bound.</summary>
    public long WorstInstanceOf(int chain, int task) => WorstJobOf(system.TaskIndexOf(chain, task), 0);

    /// <summary>A runnable of one of the system's tasks in a job of that task, counted from 0.</summary>
    public JobBound OfRunnable(int task, int runnable, long job)
    {
        Claims of = claims[(task, runnable)];
        int group = of.Plan.GroupOf(job);
        var victim = new Victim(of.Core, of.Step, group, Cores.Concat(UnknownCores).Where(other => seesOthers && other != of.Core));
        return new JobBound(of.Code, of.Limits[group], of.Bounds[group], victim) { Course = of.Courses[group] };
    }

    /// <summary>The first job after the warm-up in which a runnable has its largest bound.</summary>
    public long WorstJobOf(int task, int runnable)
    {
        Claims of = claims[(task, runnable)];
        return of.Plan.FirstOf(of.WorstGroup);
    }

    private sealed record Claims(CoreProfile Core, int Step, AnalysedTask Code, MissLimits[] Limits, PathBound[] Bounds, CourseClaim?[] Courses, int WorstGroup)
    {
        public InstancePlan Plan => Core.Timeline.PlanOf(Step);
    }
}
