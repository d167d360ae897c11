using Chainbound.Analysis;
using Chainbound.Caches;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Profiles;
using Chainbound.Simulation;

namespace Chainbound.Campaign.Checks;

/// <summary>Holds runs against what one method claims of a system and of each job.</summary>
internal sealed class MethodChecks(string name, SystemBounds bounds, Findings findings)
{
    private readonly Dictionary<JobWindows, SiteWindows?[]> windows = [];

    public SystemBounds Bounds => bounds;

    public void Check(SimulationResult result)
    {
        HashSet<int> late = [.. bounds.LateCores];
        foreach ((ChainBounds chain, ChainObservation seen) in bounds.CyclicChains.Zip(result.Chains))
        {
            if (seen.MaxLatency > chain.Latency)
            {
                Fail(Claim.ChainLatency, $"chain {seen.Name} took {seen.MaxLatency} cycles, and its bound is {chain.Latency}");
            }

            if (seen.Overruns > 0 && !late.Contains(chain.Chain.Core))
            {
                Fail(Claim.NoOverrun, $"chain {seen.Name} started late {seen.Overruns} times, and no violation was reported for its core");
            }

            foreach ((TaskBounds task, TaskObservation jobs) in chain.Tasks.Zip(seen.Tasks)
                .Where(pair => pair.Second.MaxCycles > pair.First.Worst || pair.Second.MinCycles < pair.First.Best))
            {
                Claim claim = jobs.MaxCycles > task.Worst ? Claim.WorstCase : Claim.BestCase;
                Fail(claim, $"{jobs.Name} took {jobs.MinCycles}..{jobs.MaxCycles} cycles, outside {task.Best}..{task.Worst}");
            }
        }
    }

    public void Check(RecordedJob job)
    {
        JobBound bound = bounds.Jobs!.Of(job.Job.Chain, job.Job.Task, job.Job.Instance);
        if (job.Cycles > bound.Bound.Cycles)
        {
            Fail(Claim.WorstCase, $"{job} took {job.Cycles} cycles, and its bound is {bound.Bound.Cycles}");
        }

        if (bound.Start is { } start && !start.Contains(job.StartInPeriod))
        {
            Fail(Claim.JobStart, $"{job} started at {job.StartInPeriod}, outside {Text(start)}");
        }

        if (bound.Course is { Span: var span } && (job.StartInPeriod < span.Start || job.StartInPeriod + job.Cycles > span.End))
        {
            Fail(Claim.Course, $"{job} ran from {job.StartInPeriod} to {job.StartInPeriod + job.Cycles}, and its course has {Text(span)}");
        }

        if (job.Counts is null)
        {
            return;
        }

        if (TaskChecks.FirstBroken(job, job.Caches.L2Budgets, bound.Limits.Excess, site => bound.Limits.Classifies(site) ? job.Misses[site] : 0) is { } broken)
        {
            Fail(Claim.SecondLevelBudget, broken);
        }

        if (job.Count(WriteBacks.Shared) is var replaced && replaced > bound.Limits.L2WriteBacks)
        {
            Fail(Claim.WriteBacks, $"{job} replaced {replaced} dirty lines in L2, and its limit is {bound.Limits.L2WriteBacks}");
        }

        CheckSites(job, bound.Task.Timing.ProblemOf(bound.Limits));
        long crossings = job.Departures.Sum() + job.Count(WriteBacks.FirstLevel) + job.Count(WriteBacks.OtherCore);
        if (Saturating.Add(bound.Limits.BusWait * crossings, bound.Limits.BusTotal) is var allowed && job.BusWaits > allowed)
        {
            Fail(Claim.BusWait, $"{job} waited {job.BusWaits} cycles for the bus, and its limit is {allowed}");
        }

        if (TraceChecks.FirstBroken(job, bound) is { } strayed)
        {
            Fail(Claim.Trace, strayed);
        }

        CheckWindows(job, bound.Windows);
        CheckReuses(job, bound.Victim.Job.Exposures);
        if (LengthChecks.FirstBroken(job, bound.Victim.Job.Exposures) is { } overlong)
        {
            Fail(Claim.Reuse, overlong);
        }
    }

    private static string Text(TimeRange interval) => $"{interval.Start}..{interval.End}";

    private void Fail(Claim claim, string text) => findings.Add(claim, name, text);

    private void CheckSites(RecordedJob job, PathProblem problem)
    {
        for (int site = 0; site < job.Departures.Length; site++)
        {
            if (problem.Limits.IsWarm(site) && job.Departures[site] > 0)
            {
                Fail(Claim.Departures, $"{job}: {job.Describe(site)} left the core, and is taken to be warm");
            }
            else if (job.Misses[site] > problem.MostMisses(site))
            {
                Fail(Claim.Trace, $"{job}: {job.Describe(site)} missed {job.Misses[site]} times, and its limit is {problem.MostMisses(site)}");
            }
        }
    }

    private void CheckWindows(RecordedJob job, JobWindows of)
    {
        if (!windows.TryGetValue(of, out SiteWindows?[]? sites))
        {
            windows[of] = sites = new SiteWindows?[job.Caches.Sites.Length];
        }

        var departures = new (long Count, long First, long Previous)[sites.Length];
        foreach (SiteAccess access in job.Accesses.Where(access => access.Site >= 0))
        {
            Site site = job.Caches.Sites[access.Site];
            (TimeRange own, TimeRange node, RangeSequence sequence) =
                sites[access.Site] ??= new SiteWindows(of.OfAccess(access.Site), of.OfNode(site.Node), of.SequenceOfAccess(access.Site));
            if (!own.Contains(access.Time) || !node.Contains(access.Time))
            {
                Fail(Claim.Window, $"{job.Describe(access)}, and its window is {Text(own)}, in a node with {Text(node)}");
            }
            else if (sequence.CountWithin(TimeRange.At(access.Time)) == 0)
            {
                Fail(Claim.Iterations, $"{job.Describe(access)}, between two iterations from {Text(sequence.First)} by {string.Join(", ", sequence.Loops)}");
            }
            else if (access.LeftCore && site.IsAccess)
            {
                // The rules count accesses by the intervals that a stretch of time meets, so each access needs an interval of its own.
                (long count, long first, long previous) = departures[access.Site];
                departures[access.Site] = (count + 1, count == 0 ? access.Time : first, access.Time);
                if (count > 0 && (sequence.CountWithin(new TimeRange(first, access.Time)) <= count
                    || sequence.CountWithin(new TimeRange(previous, access.Time)) < 2))
                {
                    Fail(Claim.Iterations, $"{job.Describe(access)}, after {count} times from {first} to {previous}: "
                        + $"more than fit from {Text(sequence.First)} by {string.Join(", ", sequence.Loops)}");
                }
            }
        }
    }

    /// <summary>The time from a line's previous L2 access to one that is classed as a hit lies within the reuse windows of its budgets.</summary>
    private void CheckReuses(RecordedJob job, Exposure[] exposures)
    {
        BudgetForest forest = job.Caches.L2Budgets;
        var lastUse = new Dictionary<long, long>();
        var firstStart = new Dictionary<int, long>();
        foreach (SiteAccess access in job.Accesses.Where(access => access.ReachedL2 && access.Site >= 0).OrderBy(access => access.Time))
        {
            bool seen = lastUse.TryGetValue(access.Line, out long previous);
            lastUse[access.Line] = access.Time;
            for (int index = forest.Owners[access.Site]; index >= 0 && forest.Budgets[index].Kind == BudgetKind.Reuse; index = forest.Parents[index])
            {
                Exposure exposure = exposures[index];
                firstStart.TryAdd(index, previous);
                if (!seen || !exposure.Window.Contains(previous) || access.Time - previous > exposure.Longest
                    || access.Time - firstStart[index] > exposure.Span)
                {
                    string before = seen ? $"after a use at {previous} and reuses since {firstStart[index]}" : "as its first use";
                    Fail(Claim.Reuse, $"{job.Describe(access)}, {before}; budget {index} has {exposure}");
                }
            }
        }
    }

    private sealed record SiteWindows(TimeRange Access, TimeRange Node, RangeSequence Sequence);
}
