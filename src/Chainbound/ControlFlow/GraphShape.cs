namespace Chainbound.ControlFlow;

/// <summary>What follows from a task graph's edges alone: neighbours, dominators and the nesting of loops.</summary>
internal sealed class GraphShape
{
    private readonly int[] dominator;
    private readonly int[] preorder;
    private readonly int[] dominatedCount;
    private readonly int[] headedLoop;

    public GraphShape(TaskGraph graph)
    {
        Graph = graph;
        int count = graph.Nodes.Length;
        Incoming = GroupEdges(graph, edge => edge.To);
        Outgoing = GroupEdges(graph, edge => edge.From);
        headedLoop = new int[count];
        Array.Fill(headedLoop, -1);
        for (int loop = 0; loop < graph.Loops.Length; loop++)
        {
            headedLoop[graph.Loops[loop].Header] = loop;
        }

        dominator = new int[count];
        preorder = new int[count];
        dominatedCount = new int[count];
        FindDominators();
        NumberDominatorTree();
        Frontiers = FindFrontiers();
    }

    public TaskGraph Graph { get; }

    /// <summary>For each node, the indices of the edges that enter it.</summary>
    public int[][] Incoming { get; }

    public int[][] Outgoing { get; }

    /// <summary>For each node, its dominance frontier, or null where that is empty.</summary>
    public List<int>?[] Frontiers { get; }

    public int Exit => Graph.Nodes.Length - 1;

    public bool IsBackEdge(int edge) => Graph.Edges[edge].To <= Graph.Edges[edge].From;

    /// <summary>The loop whose header the node is, or -1.</summary>
    public int LoopHeadedBy(int node) => headedLoop[node];

    public int LoopOf(int node) => Graph.Nodes[node].Loop;

    public int ParentOf(int loop) => Graph.Loops[loop].Parent;

    /// <summary>Whether a loop, or the whole job (-1), holds the node.</summary>
    public bool Holds(int loop, int node) => loop < 0 || Graph.Loops[loop].Contains(node);

    /// <summary>The innermost loop that holds both nodes, or -1.</summary>
    public int CommonLoop(int first, int second)
    {
        int loop = LoopOf(first);
        while (!Holds(loop, second))
        {
            loop = ParentOf(loop);
        }

        return loop;
    }

    /// <summary>The loop directly inside <paramref name="level"/> (-1: the job) that holds the node, or -1 if the node is in none.</summary>
    public int ChildLoop(int level, int node)
    {
        int child = -1;
        for (int loop = LoopOf(node); loop != level; loop = ParentOf(loop))
        {
            child = loop;
        }

        return child;
    }

    /// <summary>The first and last node of the loop directly inside <paramref name="level"/> that holds the node, or else the node itself.</summary>
    public (int First, int Last) ExtentWithin(int level, int node) =>
        ChildLoop(level, node) is var loop and >= 0 ? (Graph.Loops[loop].Header, Graph.Loops[loop].Last) : (node, node);

    /// <summary>Whether a loop, or one around it, stands for merged calls.</summary>
    public bool IsMerged(int loop)
    {
        while (loop >= 0 && !Graph.Loops[loop].Merged)
        {
            loop = ParentOf(loop);
        }

        return loop >= 0;
    }

    public int PreorderOf(int node) => preorder[node];

    public bool Dominates(int upper, int lower) => preorder[lower] >= preorder[upper] && preorder[lower] < preorder[upper] + dominatedCount[upper];

    public int ImmediateDominator(int node) => dominator[node];

    public int CommonDominator(int first, int second)
    {
        (int upper, int lower) = first < second ? (first, second) : (second, first);
        while (!Dominates(upper, lower))
        {
            upper = dominator[upper];
        }

        return upper;
    }

    /// <summary>The last node that every repeated iteration of the loop passes.</summary>
    public int LatchDominator(int loop) =>
        Incoming[Graph.Loops[loop].Header].Where(IsBackEdge).Select(edge => Graph.Edges[edge].From).DefaultIfEmpty(Graph.Loops[loop].Header)
            .Aggregate(CommonDominator);

    private static int[][] GroupEdges(TaskGraph graph, Func<Edge, int> end)
    {
        int[] remaining = new int[graph.Nodes.Length];
        foreach (Edge edge in graph.Edges)
        {
            remaining[end(edge)]++;
        }

        int[][] groups = new int[remaining.Length][];
        for (int node = 0; node < groups.Length; node++)
        {
            groups[node] = new int[remaining[node]];
        }

        for (int edge = graph.Edges.Length - 1; edge >= 0; edge--)
        {
            int node = end(graph.Edges[edge]);
            groups[node][--remaining[node]] = edge;
        }

        return groups;
    }

    // One pass is enough, because back edges of a reducible graph change no dominator.
    private void FindDominators()
    {
        for (int node = 1; node < dominator.Length; node++)
        {
            int common = -1;
            foreach (int edge in Incoming[node])
            {
                int other = Graph.Edges[edge].From;
                if (other >= node)
                {
                    continue;
                }

                while (common >= 0 && common != other)
                {
                    (common, other) = common > other ? (dominator[common], other) : (common, dominator[other]);
                }

                common = other;
            }

            dominator[node] = common;
        }
    }

    private void NumberDominatorTree()
    {
        Array.Fill(dominatedCount, 1);
        for (int node = dominator.Length - 1; node > 0; node--)
        {
            dominatedCount[dominator[node]] += dominatedCount[node];
        }

        int[] next = new int[dominator.Length];
        next[0] = 1;
        for (int node = 1; node < dominator.Length; node++)
        {
            preorder[node] = next[dominator[node]];
            next[dominator[node]] += dominatedCount[node];
            next[node] = preorder[node] + 1;
        }
    }

    private List<int>?[] FindFrontiers()
    {
        var frontiers = new List<int>?[dominator.Length];
        for (int node = 1; node < dominator.Length; node++)
        {
            foreach (int edge in Incoming[node])
            {
                for (int runner = Graph.Edges[edge].From; runner != dominator[node]; runner = dominator[runner])
                {
                    List<int> frontier = frontiers[runner] ??= [];
                    if (frontier.Count > 0 && frontier[^1] == node)
                    {
                        break;
                    }

                    frontier.Add(node);
                }
            }
        }

        return frontiers;
    }
}
