using Chainbound.ControlFlow;
using Chainbound.Isa;

namespace Chainbound.Tests.Support;

/// <summary>A seeded task graph of branches and nested loops with early exits, whose blocks share a small piece of memory.</summary>
internal sealed class RandomGraph
{
    private readonly Random random;
    private readonly int codeBytes;
    private readonly int mostIterations;
    private readonly List<Node> nodes = [new Node(0, [])];
    private readonly List<Edge> edges = [];
    private readonly List<Loop> loops = [];

    public RandomGraph(Random random, int size, int codeBytes, int mostIterations)
    {
        (this.random, this.codeBytes, this.mostIterations) = (random, codeBytes, mostIterations);
        int last = Block(Sequence([0], size, -1, []), -1);
        nodes.Add(new Node(nodes.Count, []));
        edges.Add(new Edge(last, last + 1, true, CountRange.Any));
        Graph = new TaskGraph([.. nodes], [.. edges], [.. loops], [new Frame(-1, 0, 0)]);
    }

    public TaskGraph Graph { get; }

    /// <summary>Every path that keeps the loop bounds, as its edges, in an order that the seed decides.</summary>
    public IEnumerable<int[]> Paths(int seed)
    {
        var order = new Random(seed);
        ILookup<int, int> outgoing = Enumerable.Range(0, edges.Count).ToLookup(edge => edges[edge].From);
        var pending = new Stack<(int[] Path, long[] Iterations)>([([], new long[loops.Count])]);
        while (pending.TryPop(out (int[] Path, long[] Iterations) walk))
        {
            int node = walk.Path.Length == 0 ? 0 : edges[walk.Path[^1]].To;
            if (node == nodes.Count - 1)
            {
                yield return walk.Path;
            }

            foreach (int edge in outgoing[node].OrderBy(_ => order.Next()))
            {
                if (Step(edges[edge], walk.Iterations) is { } iterations)
                {
                    pending.Push(([.. walk.Path, edge], iterations));
                }
            }
        }
    }

    public Counts CountsOf(int[] path)
    {
        var counts = new Counts(new long[nodes.Count + loops.Count], new long[edges.Count]);
        counts.Counters[0] = 1;
        foreach (int index in path)
        {
            Edge edge = edges[index];
            counts.Edges[index]++;
            counts.Counters[edge.To]++;
            if (edge.To > edge.From && loops.FindIndex(loop => loop.Header == edge.To) is var entered and >= 0)
            {
                counts.Counters[nodes.Count + entered]++;
            }
        }

        return counts;
    }

    private long[]? Step(Edge edge, long[] before)
    {
        long[] after = [.. before];
        foreach ((int index, Loop loop) in loops.Index())
        {
            after[index] = loop.Header != edge.To ? after[index] : edge.To > edge.From ? 1 : after[index] + 1;
            if (after[index] > loop.Iterations.Max || (loop.Contains(edge.From) && !loop.Contains(edge.To) && after[index] < loop.Iterations.Min))
            {
                return null;
            }
        }

        return after;
    }

    private List<int> Sequence(List<int> open, int size, int loop, List<int> breaks)
    {
        while (size > 0)
        {
            int part = random.Next(1, size + 1);
            size -= part;
            int first = Block(open, loop);
            open = [first];
            switch (part == 1 ? random.Next(3) : random.Next(3, 6))
            {
                case 0 when loop >= 0:
                    breaks.Add(first);
                    break;
                case 3:
                    open = [.. Sequence([first], (part + 1) / 2, loop, breaks).Union(Sequence([first], (part / 2) - 1, loop, breaks))];
                    break;
                case 4 or 5:
                    open = Repeat(first, part - 1, loop, breaks);
                    break;
            }
        }

        return open;
    }

    private List<int> Repeat(int before, int size, int parent, List<int> outerBreaks)
    {
        int index = loops.Count;
        int most = random.Next(1, mostIterations + 1);
        loops.Add(new Loop(nodes.Count, 0, parent, new CountRange(random.Next(1, most + 1), most)));
        int header = Block([before], index);
        var breaks = new List<int>();
        int latch = Block(Sequence([header], size - 1, index, breaks), index);
        edges.Add(new Edge(latch, header, true, CountRange.Any));
        loops[index] = loops[index] with { Last = latch };
        if (parent >= 0 && breaks.Count > 0 && random.Next(2) == 0)
        {
            outerBreaks.Add(breaks[0]);
        }

        return [.. breaks.Append(random.Next(2) == 0 ? latch : header).Distinct()];
    }

    private int Block(List<int> predecessors, int loop)
    {
        ulong start = 4 * (ulong)random.Next(codeBytes / 4);
        Instruction[] instructions = [.. Enumerable.Range(0, random.Next(1, 12)).Select(index =>
            new Instruction(new CodeAddress(start + (4 * (ulong)index)), 4, "nop") { Next = new CodeAddress(start + (4 * (ulong)index) + 4) })];
        nodes.Add(new Node(nodes.Count, instructions) { Loop = loop });
        edges.AddRange(predecessors.Select(from => new Edge(from, nodes.Count - 1, true, CountRange.Any)));
        return nodes.Count - 1;
    }
}
