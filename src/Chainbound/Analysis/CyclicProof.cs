using Chainbound.Chains;
using Chainbound.Model;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Analysis;

/// <summary>Turns the bounds of the jobs of cyclic cores into those of their chains.</summary>
internal static class CyclicProof
{
    /// <summary>The integer program is solved for the jobs of at most so many groups of a chain's instances, worst first.</summary>
    private const int MostThoroughGroups = 3;

    /// <summary>Spends the integer program where it can lower a latency.</summary>
    public static void Settle(SystemModel system, CyclicRun[] cores)
    {
        for (int chain = 0; chain < system.CyclicChains.Count; chain++)
        {
            CyclicRun core = CoreOf(system, cores, chain);
            StepRun[] steps = Array.ConvertAll(CyclicInstance.StepsOf(core.Schedule, chain), step => core.Steps[step]);
            for (int attempt = 0; attempt < MostThoroughGroups; attempt++)
            {
                int worst = WorstGroup(core, InstancesOf(system, core, chain));
                StepRun[] open = Array.FindAll(steps, step => !step.Solver.IsSettled(step.Limits[worst]));
                Array.ForEach(open, step => step.Solver.Thorough(step.Limits[worst]));
                if (open.Length == 0)
                {
                    break;
                }
            }
        }
    }

    public static Proof Of(SystemModel system, CyclicRun[] cores, JobBounds jobs)
    {
        (ChainBounds Bounds, bool IsOptimal)[] chains = [.. system.CyclicChains.Select((_, chain) => Bound(system, CoreOf(system, cores, chain), chain, jobs))];
        Violation[] overruns =
        [
            .. from core in cores
               let groups = Enumerable.Range(0, core.Plan.Groups).Select(core.BoundsIn).ToArray()
               from overrun in Overruns.Of(system, core.Schedule, groups)
               select overrun,
        ];
        return new Proof(Array.ConvertAll(chains, chain => chain.Bounds), overruns, jobs) { IsOptimal = Array.TrueForAll(chains, chain => chain.IsOptimal) };
    }

    private static (ChainBounds Bounds, bool IsOptimal) Bound(SystemModel system, CyclicRun core, int chain, JobBounds jobs)
    {
        CyclicChain model = system.CyclicChains[chain];
        CyclicInstance[] instances = InstancesOf(system, core, chain);
        int worst = WorstGroup(core, instances);
        int[] span = CyclicInstance.StepsOf(core.Schedule, chain);
        StepRun[] own = [.. span.Where(step => core.Schedule.Steps[step].Chain == chain).Select(step => core.Steps[step])];
        int[] largest = Array.ConvertAll(own, step => step.CountedGroups.MaxBy(group => step.BoundOf(group).Cycles));
        TaskBounds[] tasks =
            [.. own.Select((step, task) => new TaskBounds(model.Tasks[task], step.Code.Timing.Best.Cycles, step.BoundOf(largest[task]).Cycles))];
        var bounds = new ChainBounds(model, instances[worst].Latency, core.Plan.FirstOf(worst), tasks)
        {
            Index = system.ChainIndexOf(chain),
            Response = core.Steps[0].CountedGroups.Max(group => instances[group].Response),
            WorstJobs = instances[worst].Jobs,
            Jobs = jobs,
        };

        // A course only lowers a bound, so an optimum before it is enough.
        bool isLatencyOptimal = span.All(step => core.Steps[step].ByLimits(worst).IsOptimal);
        return (bounds, isLatencyOptimal && own.Zip(largest).All(task => task.First.ByLimits(task.Second).IsOptimal));
    }

    private static CyclicRun CoreOf(SystemModel system, CyclicRun[] cores, int chain) =>
        cores.First(core => core.Schedule.Core == system.CyclicChains[chain].Core);

    private static CyclicInstance[] InstancesOf(SystemModel system, CyclicRun core, int chain) =>
        [.. Enumerable.Range(0, core.Plan.Groups).Select(group => CyclicInstance.Of(system, core.Schedule, chain, core.BoundsIn(group)))];

    private static int WorstGroup(CyclicRun core, CyclicInstance[] instances) => core.Steps[0].CountedGroups.MaxBy(group => instances[group].Latency);
}
