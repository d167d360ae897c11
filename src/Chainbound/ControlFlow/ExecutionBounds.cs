using Chainbound.Model;

namespace Chainbound.ControlFlow;

/// <summary>
/// How often things happen in one job. A counter is a node's executions or, after the nodes, a loop's entries.
/// </summary>
internal sealed record Counts(long[] Counters, long[] Edges);

/// <summary>The least and the most that each count can be, each taken on its own, from the flow facts and the graph's shape.</summary>
internal sealed class ExecutionBounds
{
    private readonly GraphShape shape;

    public ExecutionBounds(GraphShape shape)
    {
        this.shape = shape;
        TaskGraph graph = shape.Graph;
        Most = new Counts(new long[graph.Nodes.Length + graph.Loops.Length], new long[graph.Edges.Length]);
        Least = new Counts(new long[Most.Counters.Length], new long[graph.Edges.Length]);
        for (int node = 0; node < graph.Nodes.Length; node++)
        {
            BoundNode(node);
            BoundEdges(node);
        }

        IsExact = Most.Edges.AsSpan().SequenceEqual(Least.Edges) && Most.Counters.AsSpan().SequenceEqual(Least.Counters);
    }

    public Counts Most { get; }

    public Counts Least { get; }

    /// <summary>Whether every job executes each edge equally often.</summary>
    public bool IsExact { get; }

    public int EntriesOf(int loop) => shape.Graph.Nodes.Length + loop;

    /// <summary>The counter of the iterations of <paramref name="level"/> (-1: the job) in which the node runs, or a larger one.</summary>
    public int VisitsOf(int level, int node) => shape.ChildLoop(level, node) is var loop and >= 0 ? EntriesOf(loop) : node;

    private long Iterations(int loop) => loop < 0 ? 1 : Most.Counters[shape.Graph.Loops[loop].Header];

    private void BoundNode(int node)
    {
        long most = node == 0 ? 1 : 0;
        long least = most;
        foreach (int edge in shape.Incoming[node])
        {
            if (!shape.IsBackEdge(edge))
            {
                most = Saturating.Add(most, Most.Edges[edge]);
                least = Saturating.Add(least, Least.Edges[edge]);
            }
        }

        least = Math.Max(least, shape.Dominates(node, shape.Exit) ? 1 : 0);
        int loop = shape.LoopHeadedBy(node);
        most = Math.Min(most, Iterations(loop < 0 ? shape.LoopOf(node) : shape.ParentOf(loop)));
        if (loop >= 0)
        {
            (Most.Counters[EntriesOf(loop)], Least.Counters[EntriesOf(loop)]) = (most, least);
            most = Saturating.Multiply(most, shape.Graph.Loops[loop].Iterations.Max);
            least = Saturating.Multiply(least, shape.Graph.Loops[loop].Iterations.Min);
        }

        CountRange known = shape.Graph.Nodes[node].Count;
        (Most.Counters[node], Least.Counters[node]) = (Math.Min(most, known.Max), Math.Max(least, known.Min));
    }

    private void BoundEdges(int node)
    {
        foreach (int index in shape.Outgoing[node])
        {
            Edge edge = shape.Graph.Edges[index];
            long most = Math.Min(Most.Counters[node], edge.Count.Max);
            for (int loop = shape.LoopOf(node); !shape.Holds(loop, edge.To); loop = shape.ParentOf(loop))
            {
                most = Math.Min(most, Most.Counters[EntriesOf(loop)]);
            }

            Most.Edges[index] = most;
            Least.Edges[index] = Math.Max(edge.Count.Min, shape.Outgoing[node].Length == 1 ? Least.Counters[node] : 0);
        }
    }
}
