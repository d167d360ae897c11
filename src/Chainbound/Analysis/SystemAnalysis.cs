using Chainbound.Flow;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Scheduling.Cyclic;
using Chainbound.Scheduling.FixedPriority;

namespace Chainbound.Analysis;

/// <summary>A system whose tasks have each been analysed alone, ready to be bounded by any method, by one thread at a time.</summary>
internal sealed class SystemAnalysis
{
    private readonly PreparedSystem prepared;
    private readonly Dictionary<(Method, Rules), Proof> proofs = [];
    private readonly Dictionary<(Method, Rules), SystemBounds> results = [];

    private SystemAnalysis(PreparedSystem prepared, TaskLibrary library) => (this.prepared, Library) = (prepared, library);

    public SystemModel System => prepared.System;

    public TaskLibrary Library { get; }

    public Schedule Schedule => prepared.Schedule;

    /// <summary>A rough measure of the work that bounding the cyclic cores is.</summary>
    public long Work => Effort.Of(prepared.CyclicCores, System.Platform.Synchronized);

    public static SystemAnalysis Prepare(
        SystemModel system, TaskLibrary library, IProgress<string>? progress = null, CancellationToken cancellation = default) =>
        Prepare(system, library, Oversights.None, progress, cancellation);

    /// <summary>The stages that are the same for every method.</summary>
    public static SystemAnalysis Prepare(
        SystemModel system, TaskLibrary library, Oversights oversights, IProgress<string>? progress = null, CancellationToken cancellation = default)
    {
        // What is wrong with the schedule is said before any time is spent on code.
        Scheduler.Check(system);

        // Who can preempt whom says what can change under a task's feet.
        Ranking[] rankings = Ranking.AllOf(system);

        // Each task alone: its paths, its caches, and its bound if every L2 access misses.
        var workload = Workload.Analyse(system, new Company(system, rankings, oversights), library, progress, cancellation);

        // Default offsets come from those bounds.
        Schedule schedule = Scheduler.Build(system, (chain, task) => workload.CodeOf(system.TaskIndexOf(chain, task), 0).AllMiss.Cycles);
        CyclicCore[] cores = [.. schedule.Cores.Select(core => CyclicCore.Of(system, core, workload))];

        // The jobs of scheduled tasks that are told apart.
        Timeframe[] frames = Timeframe.AllOf(system, rankings, cores.Select(core => core.Cadence));
        return new SystemAnalysis(new PreparedSystem(system, workload, schedule, cores, frames, oversights), library);
    }

    /// <summary>The schedule alone. Tasks are analysed only if a default offset needs their bounds.</summary>
    public static Schedule ScheduleOf(SystemModel system, TaskLibrary library, CancellationToken cancellation = default)
    {
        SystemAnalysis? analysis = null;
        return Scheduler.Build(system, (chain, task) => (analysis ??= Prepare(system, library, null, cancellation)).TaskOf(chain, task).AllMiss.Cycles);
    }

    /// <summary>The same system with another partition of L2, or none.</summary>
    public SystemAnalysis With(WayPartition? partition, CancellationToken cancellation) =>
        Prepare(System with { Platform = System.Platform with { Partition = partition } }, Library, null, cancellation);

    /// <summary>The same system, with so much to spend on a course.</summary>
    public SystemAnalysis WithCourseWork(long work) => new(prepared with { CourseWork = work }, Library);

    /// <summary>Of a cyclic chain's task.</summary>
    public AnalysedTask TaskOf(int chain, int task) => CodeOf(System.TaskIndexOf(chain, task), 0);

    /// <summary>Of a runnable with code, of any of the system's tasks.</summary>
    public AnalysedTask CodeOf(int task, int runnable) => prepared.Workload.CodeOf(task, runnable);

    public TaskProgram ProgramOf(int chain, int task) => TaskOf(chain, task).Program;

    /// <summary>The stages of one method: refinement until its premises hold, the minimum with looser methods, and the conclusions.</summary>
    public SystemBounds Bound(Method method, Rules rules = Rules.All, CancellationToken cancellation = default)
    {
        if (!results.TryGetValue((method, rules), out SystemBounds? bounds))
        {
            results[(method, rules)] = bounds = Conclude(method, Tightest(method, rules, cancellation));
        }

        return bounds;
    }

    /// <summary>The published method with only some of its faults, to show what each does.</summary>
    public SystemBounds BoundWith(UnsafeRules faults, CancellationToken cancellation = default) =>
        Conclude(Method.TscPaper, Prove(new PublishedMethod(faults), cancellation));

    /// <summary>
    /// What <c>tsc</c> gives if every core keeps its releases, and every task its deadline. These are bounds only if they show that each does;
    /// otherwise they say how much room the jobs need.
    /// </summary>
    public SystemBounds Estimate(CancellationToken cancellation = default) =>
        Conclude(Method.Tsc, Refinement.Run(prepared, InterferenceMethod.Of(Method.Tsc, Rules.All), Premises.Strongest(System), cancellation));

    /// <summary>
    /// Optima keep the methods in order by themselves. A bound that is only near one may pass that of the next looser method, which holds too.
    /// </summary>
    private Proof Tightest(Method method, Rules rules, CancellationToken cancellation)
    {
        if (proofs.TryGetValue((method, rules), out Proof? known))
        {
            return known;
        }

        Proof own = Prove(InterferenceMethod.Of(method, rules), cancellation);
        Method? looser = method switch { Method.Isolated => Method.Tsc, Method.Tsc => Method.Tlt, Method.Tlt => Method.Nct, _ => null };
        return proofs[(method, rules)] = looser is { } next && !own.IsOptimal ? own.Tighten(Tightest(next, rules, cancellation)) : own;
    }

    /// <summary>Refines under ever weaker premises, until the bounds keep them.</summary>
    private Proof Prove(InterferenceMethod method, CancellationToken cancellation)
    {
        var premises = Premises.Strongest(System);
        Proof proof = Refinement.Run(prepared, method, premises, cancellation);
        while (!premises.AreKeptBy(proof) && !prepared.Oversights.HasFlag(Oversights.AssumedDeadlines))
        {
            premises = premises.WeakenedFor(proof);
            proof = Refinement.Run(prepared, method, premises, cancellation);
        }

        // Without code all methods are one. With scheduled code, the rounds of a schedule need not end in the same order.
        bool isSame = !System.Code.Any();
        bool isSimple = premises.Tries == 0 && prepared.Frames.Length == 0 && System.Platform.Bus.Kind != BusKind.RoundRobin
            && !System.Platform.Caches.Any(cache => cache.WritesBack);

        // A course prices a job by its trace, which can be less than the optimum on its graph, even with no other core.
        bool canBeUndercut = !method.SeesOthers && prepared.CyclicCores.Length > 1
            && prepared.CyclicCores.SelectMany(core => core.Steps).Any(step => step.Code.Timing.Trace is not null);
        return proof with { IsOptimal = isSame || (proof.IsOptimal && isSimple && !canBeUndercut) };
    }

    private SystemBounds Conclude(Method method, Proof proof) => Conclusions.Of(prepared, method, proof);
}
