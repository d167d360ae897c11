using Chainbound.Model;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Chains;

/// <summary>A job of a chain's instance, or of another chain that runs in between. Times count from the start of the instance's first job.</summary>
internal readonly record struct InstanceJob(Step Step, long Release, long Start, long End);

/// <summary>One instance of a chain with its own tasks, when each job of the core takes its bound.</summary>
/// <param name="Jobs">From the chain's first job to its last.</param>
/// <param name="Response">From the chain's release to its end, if the core keeps its releases.</param>
internal sealed record CyclicInstance(IReadOnlyList<InstanceJob> Jobs, long Response)
{
    public long Latency => Jobs[^1].End;

    /// <summary>The steps of a core from a chain's first to its last, with those of other chains in between.</summary>
    public static int[] StepsOf(CoreSchedule core, int chain)
    {
        int[] own = [.. Enumerable.Range(0, core.Steps.Count).Where(step => core.Steps[step].Chain == chain)];
        return [.. Enumerable.Range(own[0], own[^1] - own[0] + 1)];
    }

    public static CyclicInstance Of(SystemModel system, CoreSchedule core, int chain, PeriodBounds bounds)
    {
        CyclicChain model = system.CyclicChains[chain];
        int[] steps = StepsOf(core, chain);

        // If the first job starts late, every later release is only nearer to it, and so is every latest end.
        long Release(int index) => model.Trigger == Trigger.Time ? core.Steps[steps[index]].Release!.Value - core.Steps[steps[0]].Release!.Value : 0;
        long LatestEnd(int index) => bounds.LatestEnd(steps[index]) - (bounds.Spans[steps[0]]?.Start ?? 0);
        SequencedJob[] jobs = JobSequence.Run(steps.Length, Release, index => bounds.Cycles[steps[index]], LatestEnd);

        long end = bounds.Run(core)[steps[^1]].End;
        return new CyclicInstance(
            [.. steps.Zip(jobs, (step, job) => new InstanceJob(core.Steps[step], job.Release, job.Start, job.End))],
            end - (model.Phase - core.Phase));
    }
}
