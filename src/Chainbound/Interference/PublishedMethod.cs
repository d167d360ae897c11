using System.Runtime.CompilerServices;
using Chainbound.Caches;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Profiles;
using Chainbound.Scheduling;

namespace Chainbound.Interference;

/// <summary>
/// <c>tsc-paper</c>: the rules of Zhu et al. An always-hit or persistent access loses its class if its age and the number
/// of interfering accesses fill the set. With none of the <paramref name="faults"/> it is safe, so tests can show what each does.
/// </summary>
internal sealed class PublishedMethod(UnsafeRules faults) : InterferenceMethod
{
    private readonly ConditionalWeakTable<TaskTiming, ExclusionGraph> graphs = [];

    public override MissLimits Limit(Victim victim, MissLimits known)
    {
        TaskCaches caches = victim.Task.Caches;
        int distance = victim.Core.Distance;
        long[] evictions = Array.ConvertAll(caches.L2Budgets.Budgets, budget =>
            budget.Kind != BudgetKind.Line && Array.TrueForAll(budget.Residents, resident => resident.Own.Age < distance) ? 0 : Saturating.Infinite);
        bool[] unclassified = new bool[caches.Sites.Length];
        for (int site = 0; site < unclassified.Length; site++)
        {
            // An always-hit access has its own age; a persistent one has that of its outermost scope.
            int chosen = -1;
            for (int index = caches.L2Budgets.Owners[site]; index >= 0 && (chosen < 0 || !caches.L2.AlwaysHits(site)); index = caches.L2Budgets.Parents[index])
            {
                chosen = evictions[index] == 0 ? index : chosen;
            }

            unclassified[site] = chosen >= 0 && IsEvicted(victim, site, chosen);
        }

        return known with { Excess = evictions, Unclassified = unclassified };
    }

    private static int Weight(Site site, int set, CacheGeometry cache)
    {
        int weight = 0;
        foreach (long _ in site.Where.IsNamed(cache) ? site.Where.LinesIn(set, cache) : new LinesInSet(0, cache.Ways, 1))
        {
            weight++;
        }

        return weight;
    }

    /// <summary>The paper's three tests of overlap: the jobs' lifetimes were tested when the neighbours were found.</summary>
    private static bool Overlaps(Victim victim, List<TimeRange> times, Neighbour neighbour, int step, int node)
    {
        const int MostJobs = 4;
        List<TimeRange> block = neighbour.Core.Jobs[step]!.Block(node);
        if (neighbour.Origin is not { } origin || block.Count == 0 || times.Count == 0)
        {
            return neighbour.Origin is null;
        }

        TimeRange window = origin + victim.InPeriod(times[0].Hull(times[^1]));
        JobSlot[]? jobs = neighbour.Core.Timeline[step].SlotsMeeting(block[0].Hull(block[^1]), window, MostJobs);
        foreach (JobSlot job in jobs ?? [])
        {
            if (RangeSequence.Overlap(times, block, victim.Position.Slot.InOwnCycles(job.Start - origin)))
            {
                return true;
            }
        }

        return jobs is null;
    }

    private bool IsEvicted(Victim victim, int site, int budget)
    {
        int node = victim.Task.Caches.Sites[site].Node;
        List<TimeRange> times = faults.HasFlag(UnsafeRules.BlockOverlap) ? victim.Job.Block(node) : [victim.Job.Exposures[budget].Window];
        foreach (Resident resident in victim.Task.Caches.L2Budgets.Budgets[budget].Residents)
        {
            int needed = victim.Core.Distance - (victim.Task.Caches.L2.AlwaysHits(site) ? victim.Task.Caches.L2.Ages[site] : (int)resident.Own.Age);
            foreach (Neighbour neighbour in victim.Neighbours.Where(neighbour => victim.Contends(neighbour, victim.Place.PhysicalSet(resident.Set))))
            {
                bool takesMaximum = faults.HasFlag(UnsafeRules.MaximumOverTasks) && neighbour.Core.Timeline.IsEventTriggered;
                int total = 0;
                for (int index = 0; index < neighbour.Steps.Length && total < needed; index++)
                {
                    int count = Interference(victim, times, neighbour, neighbour.Steps[index], victim.Place.PhysicalSet(resident.Set), needed);
                    total = takesMaximum ? Math.Max(total, count) : total + count;
                }

                if ((needed -= total) <= 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>
    /// The accesses of one foreign task's overlapping blocks to a set, counted no further than needed. The copies that
    /// contexts make of a fetch count once, which is the reading that favours the paper.
    /// </summary>
    private int Interference(Victim victim, List<TimeRange> times, Neighbour neighbour, int step, int physicalSet, int needed)
    {
        if (neighbour.Core.Jobs[step]?.Task is not { } task)
        {
            return needed;
        }

        int set = neighbour.Core.Places[step].OwnSet(physicalSet);
        ExclusionGraph? graph = faults.HasFlag(UnsafeRules.MaximumOverExclusive) ? graphs.GetValue(task, key => new ExclusionGraph(key.Caches.Shape)) : null;
        var blocks = new List<(int Node, int Weight)>();
        var fetches = new List<ulong>();
        int total = 0;
        foreach (int index in task.Caches.L2[set].Sites.Concat(neighbour.Core.Jobs[step]!.Traffic.LeftOut?.Sites ?? []))
        {
            Site site = task.Caches.Sites[index];
            if (site.Kind != SiteKind.Resumption && (site.Kind != SiteKind.Fetch || !fetches.Contains(site.Where.First))
                && Overlaps(victim, times, neighbour, step, site.Node))
            {
                fetches.Add(site.Where.First);
                int weight = Weight(site, set, victim.Place.Cache);
                blocks.Add((site.Node, weight));
                total += weight;

                // Trying again each time the list has doubled keeps long lists cheap.
                if (total >= needed && (graph is null || (int.IsPow2(blocks.Count) && graph.HeaviestIndependentSet(blocks, needed) >= needed)))
                {
                    return needed;
                }
            }
        }

        return graph?.HeaviestIndependentSet(blocks, needed) ?? total;
    }
}
