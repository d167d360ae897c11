using System.Diagnostics;
using Chainbound.Chains;
using Chainbound.Model;
using Chainbound.Scheduling;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Analysis;

/// <summary>The last stage: from proved cycles to the figures of every chain, the verdicts, and what they rest on.</summary>
internal static class Conclusions
{
    public static SystemBounds Of(PreparedSystem prepared, Method method, Proof proof)
    {
        (SystemModel system, Workload workload) = (prepared.System, prepared.Workload);
        IEnumerable<TaskBounds> tasks = proof.CyclicChains.SelectMany(chain => chain.Tasks);
        Debug.Assert(!method.IsSafe() || tasks.All(task => task.Best <= task.Worst), "A best case lies above a worst one.");
        HashSet<int> late = [.. proof.LateCores];
        ChainBounds[] cyclic = Array.ConvertAll(proof.CyclicChains, chain => late.Contains(chain.Chain.Core) ? chain with { Response = null } : chain);
        CoreBounds[] cores = [.. prepared.Schedule.Cores.Select(core => WindowsOf(core, cyclic, !late.Contains(core.Core)))];
        TaskTimes?[] times = TimesOf(system, cores, proof.ScheduledTasks);
        ChainFigures[] figures = FiguresOf(system, cyclic, times);
        IEnumerable<Violation> ofChains = figures.SelectMany((chain, index) => ChainLimits.Check(system, index, chain));
        var stacks = StackBounds.Of(system, workload);
        var sizes = new StackLimits(system, stacks);
        Violation[] violations = [.. proof.Overruns, .. TaskViolations.Of(system, proof.ScheduledTasks), .. ofChains, .. sizes.Violations];
        return new SystemBounds(method, [.. cyclic.Select(chain => stacks.AddTo(chain, system))], violations)
        {
            Chains = figures,
            Paths = [.. system.Chains.Select((chain, index) => new PathBounds(chain, index, figures[index]))
                .ExceptBy(cyclic.Select(chain => chain.Index), path => path.Index)],
            ScheduledTasks = [.. proof.ScheduledTasks.Zip(stacks.Tasks, (task, stack) => task with { Stack = stack })],
            Stacks = stacks,
            Times = times,
            CyclicCores = cores,
            Assumptions = [.. workload.Assumptions, .. StacksTakenOnTrust(system), .. sizes.Assumptions, .. PlatformTrust.Of(system)],
            Warnings = [.. workload.Warnings, .. cyclic.Where(PassesDeadlineByWaiting).Select(LateEnd)],
            Jobs = proof.Jobs,
        };
    }

    /// <summary>
    /// The worst jobs of several tasks need not fall into one period. So no job is taken to end after its chain's response, or after a period that
    /// the core keeps.
    /// </summary>
    private static CoreBounds WindowsOf(CoreSchedule core, ChainBounds[] chains, bool keepsReleases)
    {
        TaskBounds[] tasks = [.. core.Steps.Select(step => chains[step.Chain].Tasks[step.Task])];
        long limit = keepsReleases ? core.Period + core.Steps[0].Release!.Value : long.MaxValue;
        SequencedJob[] earliest = JobSequence.Run(core, step => tasks[step].Best);
        SequencedJob[] latest = JobSequence.Run(core, step => tasks[step].Worst, step => Math.Min(limit, LatestEnd(chains[core.Steps[step].Chain])));
        return new CoreBounds(core, keepsReleases, [.. earliest.Zip(latest, (early, late) => new RunWindow(early.Start, late.Start, early.End, late.End))]);

        long LatestEnd(ChainBounds chain) => keepsReleases && chain.Response is { } response ? response + chain.Chain.Phase - core.Phase : long.MaxValue;
    }

    private static TaskTimes?[] TimesOf(SystemModel system, CoreBounds[] cores, ScheduledBounds[] scheduled)
    {
        TaskTimes?[] times = [.. system.Tasks.Select((task, index) => task.IsScheduled && scheduled[index].IsGuaranteed ? scheduled[index].Times : null)];
        foreach (CoreBounds core in cores.Where(core => core.KeepsReleases))
        {
            foreach ((Step step, RunWindow window) in core.Schedule.Steps.Zip(core.Jobs))
            {
                CyclicChain chain = system.CyclicChains[step.Chain];
                RunWindow[] sinceRelease = [window.Shift(core.Schedule.Phase - chain.Phase)];
                times[system.TaskIndexOf(step.Chain, step.Task)] = new TaskTimes(sinceRelease, new JobTable(chain.Period, chain.Phase, 0, 1, sinceRelease));
            }
        }

        return times;
    }

    private static ChainFigures[] FiguresOf(SystemModel system, ChainBounds[] cyclic, TaskTimes?[] times) =>
    [
        .. Enumerable.Range(0, system.Chains.Count).Select(index => Array.Find(cyclic, chain => chain.Index == index) is { } own
            ? ChainFigures.OfSequence(system, index, times, own.Latency)
            : ChainFigures.Of(system, index, times)),
    ];

    private static IEnumerable<string> StacksTakenOnTrust(SystemModel system) =>
        from task in system.ScheduledTasks.Index()
        where system.Platform.ModelsData && task.Item.Stack is null && task.Item.Runnables.Any(runnable => runnable is CodeRunnable)
        select $"task '{task.Item.Name}': it has a stack of its own that starts at 0x{system.StackTopOf(task.Index):x}; `stack` gives another address";

    private static bool PassesDeadlineByWaiting(ChainBounds chain) =>
        chain.Waits && chain.Response > chain.Chain.Deadline && chain.Latency <= chain.Chain.Deadline;

    private static Diagnostic LateEnd(ChainBounds chain) => new(
        chain.Chain.Position,
        $"chain '{chain.Chain.Name}' waits for another on core {chain.Chain.Core}, and can end {chain.Response} cycles after its release, "
            + $"later than its deadline of {chain.Chain.Deadline}",
        "the deadline is kept, as it is on the latency, which runs from the start of the chain's first task",
        "if it is meant from the release, let the chain run first by its `phase` or `priority`, or move it to another core")
    {
        Severity = Severity.Warning,
    };
}
