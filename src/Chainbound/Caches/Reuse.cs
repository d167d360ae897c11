using Chainbound.ControlFlow;

namespace Chainbound.Caches;

/// <summary>
/// Where the L2 accesses lie that bound the time since a site's line was last in use: <paramref name="Anchor"/>, a site
/// that certainly came before it (-1: only the job's start is known), and for each loop around the site that does not
/// hold the anchor, innermost first, a site that every repeated iteration passes, or -1.
/// </summary>
/// <remarks>Only sites that always reach L2 serve, because a line that stays in L1 ages in L2.</remarks>
internal sealed record Reuse(int Anchor, int[] Refreshers)
{
    /// <summary>A search that has gone this far back gives up, and settles for an earlier time.</summary>
    private const int LongestSearch = 64;

    /// <summary>Takes the sites of the line that always reach L2, in program order.</summary>
    public static Reuse Find(GraphShape shape, Site[] sites, int[] certain, int site, int[] latchDominators)
    {
        int node = sites[site].Node;
        int anchor = LastDominating(site, node, 0);
        var refreshers = new List<int>();
        for (int loop = shape.LoopOf(node); loop >= 0 && (anchor < 0 || !shape.Holds(loop, sites[anchor].Node)); loop = shape.ParentOf(loop))
        {
            refreshers.Add(LastDominating(FirstAfter(latchDominators[loop]), latchDominators[loop], shape.Graph.Loops[loop].Header));
        }

        return new Reuse(anchor, [.. refreshers]);

        int FirstAfter(int last)
        {
            (int low, int high) = (0, certain.Length);
            while (low < high)
            {
                int middle = (low + high) / 2;
                (low, high) = sites[certain[middle]].Node <= last ? (middle + 1, high) : (low, middle);
            }

            return low < certain.Length ? certain[low] : sites.Length;
        }

        int LastDominating(int before, int target, int firstNode)
        {
            int found = Array.BinarySearch(certain, before);
            int end = found < 0 ? ~found : found;
            for (int index = end - 1; index >= Math.Max(0, end - LongestSearch) && sites[certain[index]].Node >= firstNode; index--)
            {
                if (shape.Dominates(sites[certain[index]].Node, target))
                {
                    return certain[index];
                }
            }

            return -1;
        }
    }
}
