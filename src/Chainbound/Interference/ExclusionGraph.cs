using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Chainbound.ControlFlow;

namespace Chainbound.Interference;

/// <summary>
/// The paper's graph of blocks that never both run in one iteration or call, by the graph's shape or by values. The paper
/// speaks of the program's blocks, so the copies of a block in peeled iterations are one block here.
/// </summary>
internal sealed class ExclusionGraph
{
    /// <summary>The list of <see cref="Reaches"/>, which is asked millions of times.</summary>
    [ThreadStatic]
    private static List<int>? scratch;

    private readonly GraphShape shape;
    private readonly ExclusivePair[] pairs;
    private readonly int[] blockOf;
    private readonly DominatorTree dominators;
    private readonly ConcurrentDictionary<(int Count, int First, int Last, int Enough), Searched> searched = [];

    public ExclusionGraph(GraphShape shape)
    {
        (this.shape, pairs) = (shape, [.. shape.Graph.Exclusive]);
        blockOf = Fold(shape.Graph);
        List<int>[] successors = Array.ConvertAll(blockOf, _ => new List<int>());
        foreach (Edge edge in shape.Graph.Edges)
        {
            successors[blockOf[edge.From]].Add(blockOf[edge.To]);
        }

        dominators = new DominatorTree(successors);
    }

    /// <summary>By shape, two blocks are exclusive if neither reaches the other without passing their common dominator again.</summary>
    public bool AreExclusive(int first, int second)
    {
        // Where one reaches the other, it is mostly the earlier.
        (int one, int other) = (Math.Min(blockOf[first], blockOf[second]), Math.Max(blockOf[first], blockOf[second]));
        int common = dominators.Dominates(one, other) ? one : dominators.Common(one, other);
        return (common != one && common != other && !Reaches(one, other, common) && !Reaches(other, one, common)) || ExcludeByValues(first, second);
    }

    /// <summary>The largest weight of blocks of which no two are exclusive, or <paramref name="enough"/> if it reaches that or they are too many.</summary>
    public int HeaviestIndependentSet(List<(int Node, int Weight)> blocks, int enough)
    {
        // The accesses of a victim to one set mostly meet the same blocks.
        (int, int, int, int) key = (blocks.Count, blocks.FirstOrDefault().Node, blocks.LastOrDefault().Node, enough);
        if (!searched.TryGetValue(key, out Searched? known) || !CollectionsMarshal.AsSpan(blocks).SequenceEqual(known.Blocks))
        {
            searched[key] = known = new Searched([.. blocks], SearchAnew(blocks, enough));
        }

        return Math.Min(known.Weight, enough);
    }

    private bool ExcludeByValues(int first, int second)
    {
        foreach (ExclusivePair pair in pairs)
        {
            if ((shape.Dominates(pair.First, first) && shape.Dominates(pair.Second, second))
                || (shape.Dominates(pair.First, second) && shape.Dominates(pair.Second, first)))
            {
                return true;
            }
        }

        return false;
    }

    private int SearchAnew(List<(int Node, int Weight)> blocks, int enough)
    {
        if (blocks.Count > IndependentSets.MostVertices)
        {
            return enough;
        }

        var exclusive = new UInt128[blocks.Count];
        for (int one = 0; one < blocks.Count; one++)
        {
            for (int other = 0; other < one; other++)
            {
                if (AreExclusive(blocks[one].Node, blocks[other].Node))
                {
                    (exclusive[one], exclusive[other]) = (exclusive[one] | (UInt128.One << other), exclusive[other] | (UInt128.One << one));
                }
            }
        }

        return new IndependentSets([.. blocks.Select(block => block.Weight)], exclusive).Heaviest(enough);
    }

    /// <summary>For each node, the first node with the same code under the same chain of calls.</summary>
    private static int[] Fold(TaskGraph graph)
    {
        var chains = new Dictionary<Frame, int>();
        int[] chainOf = new int[graph.Frames.Length];
        foreach ((int index, Frame frame) in graph.Frames.Index())
        {
            Frame key = frame with { Parent = frame.Parent < 0 ? -1 : chainOf[frame.Parent] };
            chainOf[index] = chains.TryAdd(key, index) ? index : chains[key];
        }

        var blocks = new Dictionary<(int Chain, ulong Address), int>();
        return Array.ConvertAll(graph.Nodes, node =>
            node.Instructions is [var first, ..] && (chainOf[node.Frame], first.At.Address) is var key && !blocks.TryAdd(key, node.Index)
                ? blocks[key]
                : node.Index);
    }

    /// <summary>
    /// Whether one block reaches another without passing a third that strictly dominates both. Such a path goes from frontier to frontier below the
    /// third.
    /// </summary>
    private bool Reaches(int from, int to, int avoided)
    {
        List<int> reached = scratch ??= [];
        reached.Clear();
        reached.Add(from);
        for (int index = 0; index < reached.Count; index++)
        {
            IReadOnlyList<int> frontier = dominators.FrontierOf(reached[index]);
            for (int place = 0; place < frontier.Count; place++)
            {
                int block = frontier[place];
                if (block != avoided && dominators.Dominates(avoided, block) && !reached.Contains(block))
                {
                    if (dominators.Dominates(block, to))
                    {
                        return true;
                    }

                    reached.Add(block);
                }
            }
        }

        return false;
    }

    private sealed record Searched((int Node, int Weight)[] Blocks, int Weight);
}
