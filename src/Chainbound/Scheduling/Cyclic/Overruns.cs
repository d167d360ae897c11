using Chainbound.Model;

namespace Chainbound.Scheduling.Cyclic;

/// <summary>Names the periods and offsets of a cyclic core that the bounds do not guarantee.</summary>
internal static class Overruns
{
    private const string OverrunNote = "as the core may fall behind, no bound relies on when its jobs run";

    /// <summary><paramref name="groups"/> has the bounds of each group of instances.</summary>
    public static IEnumerable<Violation> Of(SystemModel system, CoreSchedule core, PeriodBounds[] groups) =>
        system.CyclicChains[core.Steps[0].Chain].Trigger == Trigger.Time ? OfTimedSteps(system, core, groups) : OfEventSteps(system, core, groups);

    private static IEnumerable<Violation> OfTimedSteps(SystemModel system, CoreSchedule core, PeriodBounds[] groups)
    {
        SequencedJob[] jobs = JobSequence.Run(core, step => groups.Max(group => group.Cycles[step]));
        for (int step = 1; step < jobs.Length; step++)
        {
            if (jobs[step].Start > jobs[step].Release)
            {
                yield return Offset(system, core, step, jobs[step]);
            }
        }

        long needed = jobs[^1].End - jobs[0].Release;
        if (needed > core.Period)
        {
            yield return Period(system, core, jobs.Length - 1, needed);
        }
    }

    private static IEnumerable<Violation> OfEventSteps(SystemModel system, CoreSchedule core, PeriodBounds[] groups)
    {
        SequencedJob[][] periods = Array.ConvertAll(groups, group => group.Run(core));
        for (int step = 0; step < core.Steps.Count; step++)
        {
            bool endsChain = step + 1 == core.Steps.Count || core.Steps[step + 1].Chain != core.Steps[step].Chain;
            long end = periods.Max(jobs => jobs[step].End);
            if (endsChain && end > core.Period)
            {
                yield return Period(system, core, step, end);
            }
        }
    }

    private static Violation Offset(SystemModel system, CoreSchedule core, int index, SequencedJob job)
    {
        (Step step, Step before) = (core.Steps[index], core.Steps[index - 1]);
        CyclicChain chain = system.CyclicChains[step.Chain];
        long origin = chain.Phase - core.Phase;
        return new Violation(system.ChainIndexOf(step.Chain), Requirement.Offset, new Diagnostic(
            chain.Tasks[step.Task].Position,
            $"chain '{chain.Name}': the offset of task '{chain.Tasks[step.Task].Name}' ({job.Release - origin} cycles) cannot be guaranteed: "
                + $"task '{system.CyclicChains[before.Chain].Tasks[before.Task].Name}' can run until {job.Start - origin}",
            OverrunNote,
            "raise the offset, or leave it out to get one that always holds"))
        {
            Overrun = job.Start - job.Release,
        };
    }

    private static Violation Period(SystemModel system, CoreSchedule core, int step, long end)
    {
        CyclicChain chain = system.CyclicChains[core.Steps[step].Chain];
        return new Violation(system.ChainIndexOf(core.Steps[step].Chain), Requirement.Period, new Diagnostic(
            chain.Position,
            $"chain '{chain.Name}': its period of {core.Period} cycles cannot be guaranteed: "
                + $"core {core.Core} can need {end} from its first release to the chain's end",
            OverrunNote,
            "lengthen the period, or move work to another core"))
        {
            Overrun = end - core.Period,
        };
    }
}
