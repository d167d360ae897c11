using System.Collections;
using Chainbound.ControlFlow;

namespace Chainbound.Interference;

/// <summary>The paper's graph of blocks that never both run in one iteration or call, by the graph's shape or by values.</summary>
internal sealed class ExclusionGraph(GraphShape shape)
{
    /// <summary>A search that has taken so many steps gives up, and assumes the worst.</summary>
    private const int MostSteps = 20_000;

    private readonly BitArray?[] reachable = new BitArray?[shape.Graph.Nodes.Length];

    public bool AreExclusive(int first, int second)
    {
        int loop = shape.CommonLoop(first, second);
        (int earlier, int later) = (shape.ExtentWithin(loop, Math.Min(first, second)).First, Math.Max(first, second));
        return first != second && ((!shape.Dominates(earlier, later) && !Reachable(earlier)[later - earlier]) || shape.Graph.Exclusive.Any(pair =>
            (shape.Dominates(pair.First, first) && shape.Dominates(pair.Second, second)) || (shape.Dominates(pair.First, second) && shape.Dominates(pair.Second, first))));
    }

    /// <summary>The largest weight of blocks of which no two are exclusive, or <paramref name="enough"/> if it reaches that.</summary>
    public int HeaviestIndependentSet(List<(int Node, int Weight)> blocks, int enough)
    {
        int steps = 0;
        return Search(blocks, enough);

        int Search(List<(int Node, int Weight)> candidates, int wanted)
        {
            int best = 0;
            for (int index = 0; index < candidates.Count && best < wanted; index++)
            {
                (int node, int weight) = candidates[index];
                steps += candidates.Count - index;
                best = weight >= wanted || steps > MostSteps ? wanted
                    : Math.Max(best, weight + Search(candidates[(index + 1)..].FindAll(other => !AreExclusive(node, other.Node)), wanted - weight));
            }

            return best;
        }
    }

    /// <summary>The nodes from this one on that it reaches without a back edge.</summary>
    private BitArray Reachable(int from)
    {
        if (reachable[from] is { } known)
        {
            return known;
        }

        var reached = new BitArray(reachable.Length - from) { [0] = true };
        for (int node = from; node < reachable.Length; node++)
        {
            foreach (int edge in reached[node - from] ? shape.Outgoing[node] : [])
            {
                if (!shape.IsBackEdge(edge))
                {
                    reached[shape.Graph.Edges[edge].To - from] = true;
                }
            }
        }

        return reachable[from] = reached;
    }
}
