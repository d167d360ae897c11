using Chainbound.Caches;
using Chainbound.Model;
using Chainbound.Timing;

namespace Chainbound.Interference;

/// <summary>Accesses of a source that lie close together in a job. Where they are few and in loops, their iterations are kept.</summary>
internal sealed record Phase(Interval Window, long Count, IntervalSequence[] Sequences)
{
    /// <summary>The most of them in a window that is relative to the job's start.</summary>
    public long CountWithin(Interval window)
    {
        long count = Sequences.Length == 0 && Window.Overlaps(window) ? Count : 0;
        foreach (IntervalSequence sequence in Sequences)
        {
            count = Saturating.Add(count, sequence.CountWithin(window));
        }

        return Math.Min(count, Count);
    }
}

/// <summary>A job's traffic to one set, with the phases of each source.</summary>
internal sealed record TimedTraffic(SetTraffic Traffic, Phase[][] Phases)
{
    /// <summary>Holds all the phases, if there are any.</summary>
    public Interval Window { get; } = Hull(Phases);

    private static Interval Hull(Phase[][] sources)
    {
        var hull = new Interval(Saturating.Infinite, 0);
        Array.ForEach(sources, phases => Array.ForEach(phases, phase => hull = hull.Hull(phase.Window)));
        return hull;
    }
}

/// <summary>A task's windows from one round of refinement, and what the rules derive from them. Safe to share between threads.</summary>
internal sealed class JobProfile(TaskTraffic traffic, JobWindows windows, JobProfile? earlier = null)
{
    private const int MostPhases = 6;
    private const int MostSequences = 4;

    private readonly Exposure[]? known = earlier?.Exposures;
    private readonly TimedTraffic?[] sets = new TimedTraffic?[windows.Task.Caches.L2.Geometry.Sets];
    private List<Interval>?[]? blocks;
    private Exposure[]? exposures;
    private Phase[]? bus;
    private Phase[]?[]? budgets;

    public TaskTraffic Traffic => traffic;

    public JobWindows Windows => windows;

    /// <summary>For each L2 budget.</summary>
    public Exposure[] Exposures => exposures ??= Exposure.OfBudgets(windows, known);

    public Phase[] Bus => bus ??= Split(traffic.Bus, 4 * MostPhases);

    public TimedTraffic this[int set] => sets[set] ??= new TimedTraffic(traffic[set], Array.ConvertAll(traffic[set].Sources, source => Split(source, MostPhases)));

    /// <summary>When the sites of an L2 budget reach L2.</summary>
    public Phase[] OfBudget(int index)
    {
        TaskCaches caches = windows.Task.Caches;
        Budget budget = caches.L2Budgets.Budgets[index];
        Phase[]?[] all = budgets ??= new Phase[]?[caches.L2Budgets.Budgets.Length];
        return all[index] ??= Split(new Source(budget.Sites, Array.ConvertAll(budget.Sites, site => caches.Departures[site]), budget.Accesses), MostPhases);
    }

    /// <summary>The intervals in which a node can run, widened to the threshold.</summary>
    public List<Interval> Block(int node)
    {
        List<Interval>?[] all = blocks ??= new List<Interval>?[windows.Task.Caches.Shape.Graph.Nodes.Length];
        return all[node] ??= windows.SequenceOfNode(node).Widen();
    }

    /// <summary>Cuts a source's sites, which are in program order, where their windows lie furthest apart.</summary>
    private Phase[] Split(Source source, int most)
    {
        int[] sites = source.Sites;
        long[] distances = new long[Math.Max(0, sites.Length - 1)];
        int[] cuts = new int[distances.Length];
        for (int index = 0; index < cuts.Length; index++)
        {
            (Interval before, Interval after) = (windows.OfAccess(sites[index]), windows.OfAccess(sites[index + 1]));
            (distances[index], cuts[index]) = (-Math.Abs(after.Start - before.Start) - Math.Abs(after.End - before.End), index + 1);
        }

        Array.Sort(distances, cuts);
        int[] ends = [.. cuts.AsSpan(0, Math.Min(cuts.Length, most - 1)), sites.Length];
        Array.Sort(ends);
        var phases = new Phase[sites.Length == 0 ? 0 : ends.Length];
        for (int index = 0; index < phases.Length; index++)
        {
            phases[index] = PhaseOf(source, index == 0 ? 0 : ends[index - 1], ends[index]);
        }

        return phases;
    }

    private Phase PhaseOf(Source source, int first, int end)
    {
        Interval window = windows.OfAccess(source.Sites[first]);
        long count = 0;
        bool single = true;
        for (int index = first; index < end; index++)
        {
            window = window.Hull(windows.OfAccess(source.Sites[index]));
            count = Saturating.Add(count, source.Counts[index]);
            single &= windows.Task.Caches.Sites[source.Sites[index]].IsAccess;
        }

        bool iterated = single && end - first <= MostSequences && count > end - first;
        return new Phase(window, Math.Min(count, source.Total), iterated ? Array.ConvertAll(source.Sites[first..end], windows.SequenceOfAccess) : []);
    }
}
