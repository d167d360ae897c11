using Chainbound.Caches;
using Chainbound.ControlFlow;
using Chainbound.Paths;

namespace Chainbound.Timing;

/// <summary>When, and for how long, the lines of a budget wait in L2 for their next use. These are the reuse windows.</summary>
/// <param name="Window">Holds them all, relative to the job's start.</param>
/// <param name="Span">The most cycles from the start of the first to the end of the last, in one job.</param>
/// <param name="Longest">The most cycles of one.</param>
/// <param name="Usual">The same, rare misses aside.</param>
/// <param name="Delays">What rare misses can add to them all.</param>
internal readonly record struct Exposure(Interval Window, long Span, long Longest, long Usual, long Delays)
{
    /// <summary>For each L2 budget of a task. What was known under looser limits stays true.</summary>
    public static Exposure[] OfBudgets(JobWindows windows, Exposure[]? known)
    {
        TaskCaches caches = windows.Task.Caches;
        var reuses = new Stretch[caches.Sites.Length];
        for (int site = 0; site < reuses.Length; site++)
        {
            reuses[site] = caches.Reuses[site] is { } reuse ? OfReuse(windows, site, reuse) : default;
        }

        var exposures = new Exposure[caches.L2Budgets.Budgets.Length];
        for (int index = 0; index < exposures.Length; index++)
        {
            Budget budget = caches.L2Budgets.Budgets[index];
            Exposure exposure = Measure(windows, budget, budget.Kind == BudgetKind.Reuse ? Union(budget.Sites, reuses) : OfScope(windows, budget));
            exposures[index] = known is null ? exposure : exposure with { Span = Math.Min(exposure.Span, known[index].Span), Longest = Math.Min(exposure.Longest, known[index].Longest) };
        }

        return exposures;
    }

    private static Exposure Measure(JobWindows windows, Budget budget, Stretch stretch)
    {
        TaskCaches caches = windows.Task.Caches;
        GraphShape shape = caches.Shape;
        (int firstNode, int lastNode) = (shape.ExtentWithin(-1, stretch.FirstNode).First, shape.ExtentWithin(-1, stretch.LastNode).Last);

        // A window starts when an access starts, which is this much before the end of its instruction.
        long lead = windows.Task.Costs.Lead + windows.Task.Setting.Platform.Latency.Memory + windows.Task.Setting.BusWait;
        long delays = windows.Delays.Rare(caches.Map.FirstSite[firstNode], caches.Map.FirstSite[lastNode + 1]);
        long span = Math.Min(stretch.Window.Length, windows.Work(firstNode, lastNode) + lead);
        long longest = Math.Min(span, stretch.Usual + lead + delays);
        bool once = budget.Kind == BudgetKind.Reuse && budget.Sites is [int site] && caches.Executions[site] == 1;
        return new Exposure(stretch.Window, once ? longest : span, longest, Math.Min(longest, stretch.Usual + lead), delays);
    }

    private static Stretch Union(int[] sites, Stretch[] reuses)
    {
        Stretch all = reuses[sites[0]];
        foreach (int site in sites)
        {
            Stretch one = reuses[site];
            all = new Stretch(all.Window.Hull(one.Window), Math.Max(all.Usual, one.Usual), Math.Min(all.FirstNode, one.FirstNode), Math.Max(all.LastNode, one.LastNode));
        }

        return all;
    }

    /// <summary>Within one entry of a scope, the previous access may be any of its sites', however long ago.</summary>
    private static Stretch OfScope(JobWindows windows, Budget budget)
    {
        (Site[] sites, PathLengths lengths) = (windows.Task.Caches.Sites, windows.Longest);
        Interval window = windows.OfAccess(budget.Sites[0]);
        (long first, long last) = (long.MaxValue, 0);
        foreach (int site in budget.Sites)
        {
            window = window.Hull(windows.OfAccess(site));
            first = Math.Min(first, windows.Position(site));
            last = Math.Max(last, windows.Position(site) + lengths.RepeatsAround(windows.Task.Caches.Shape.LoopOf(sites[site].Node)));
        }

        long usual = budget.Kind == BudgetKind.Sweep ? lengths.Iterations[budget.Level] : last - first - lengths.RepeatsAround(budget.Level);
        return new Stretch(window, usual, sites[budget.Sites[0]].Node, sites[budget.Sites[^1]].Node);
    }

    /// <summary>
    /// The time since the anchor, or since the previous iteration's refresher. A loop without a refresher adds all its
    /// repeats. The anchor dominates the site, so it ran in the last iteration of each loop that has been left since.
    /// </summary>
    private static Stretch OfReuse(JobWindows windows, int site, Reuse reuse)
    {
        (Site[] sites, GraphShape shape, PathLengths lengths) = (windows.Task.Caches.Sites, windows.Task.Caches.Shape, windows.Longest);
        long position = windows.Position(site);
        long usual = 0;
        int loop = shape.LoopOf(sites[site].Node);
        foreach (int refresher in reuse.Refreshers)
        {
            if (refresher < 0)
            {
                position += lengths.Repeats[loop];
            }
            else
            {
                usual = Math.Max(usual, position + lengths.Iterations[loop] - Departure(refresher, loop));
            }

            loop = shape.ParentOf(loop);
        }

        usual = Math.Max(usual, position - (reuse.Anchor < 0 ? 0 : Departure(reuse.Anchor, loop)));
        Interval window = windows.OfAccess(site).Hull(reuse.Anchor < 0 ? default : Interval.At(windows.OfAccess(reuse.Anchor).Start));
        return new Stretch(window, usual, reuse.Anchor < 0 ? 0 : sites[reuse.Anchor].Node, sites[site].Node);

        long Departure(int from, int within) => windows.Position(from) + lengths.RepeatsAround(shape.LoopOf(sites[from].Node)) - lengths.RepeatsAround(within);
    }

    private readonly record struct Stretch(Interval Window, long Usual, int FirstNode, int LastNode);
}
