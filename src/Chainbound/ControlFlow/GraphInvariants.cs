using System.Diagnostics;
using Chainbound.Isa;

namespace Chainbound.ControlFlow;

/// <summary>What <see cref="TaskGraph"/> promises, checked in debug builds.</summary>
internal static class GraphInvariants
{
    [Conditional("DEBUG")]
    public static void Check(TaskGraph graph)
    {
        (Node[] nodes, Loop[] loops) = (graph.Nodes, graph.Loops);
        Require(nodes[0] is { Instructions: [], Loop: -1 } && nodes[^1] is { Instructions: [], Loop: -1 }, "the ends are empty and in no loop");
        Require(graph.Frames[0].Parent == -1
            && graph.Frames.Skip(1).Select((frame, i) => frame.Parent >= 0 && frame.Parent <= i).All(holds => holds), "frames follow their parents");
        for (int i = 0; i < loops.Length; i++)
        {
            Loop loop = loops[i];
            Require(i == 0 || loops[i - 1].Header < loop.Header, "loops are ordered by header");
            Require(loop.Parent < i && (loop.Parent < 0 || (loops[loop.Parent].Contains(loop.Header) && loops[loop.Parent].Contains(loop.Last))), "loops nest");
            Require(loop.Iterations.Min >= 1 && loop.Iterations.Min <= loop.Iterations.Max && loop.Iterations.Max < long.MaxValue, "loops have bounds");
        }

        int[] innermost = [.. nodes.Select(_ => -1)];
        for (int i = 0; i < loops.Length; i++)
        {
            Require(innermost[loops[i].Header] == loops[i].Parent, "a loop's parent is the innermost loop around it");
            Array.Fill(innermost, i, loops[i].Header, loops[i].Last - loops[i].Header + 1);
        }

        for (int i = 0; i < nodes.Length; i++)
        {
            Require(nodes[i].Index == i && nodes[i].Loop == innermost[i], "a node knows its place");
            Require(nodes[i].Count.Min <= nodes[i].Count.Max, "counts are ordered");
            Require(nodes[i].Data.Length == nodes[i].Instructions.Sum(instruction => instruction.Effects.Count(effect => effect is Load or Store)),
                "each access is listed");
        }

        CheckEdges(graph);
        Require(graph.Exclusive.All(pair => pair.Loop < 0 || (loops[pair.Loop].Contains(pair.First) && loops[pair.Loop].Contains(pair.Second))),
            "an exclusion's loop holds it");
    }

    private static void CheckEdges(TaskGraph graph)
    {
        foreach (Edge edge in graph.Edges)
        {
            Loop? loop = graph.Nodes[edge.To].Loop is >= 0 and int index ? graph.Loops[index] : null;
            Loop? around = loop?.Header == edge.To ? (loop.Parent < 0 ? null : graph.Loops[loop.Parent]) : loop;
            Require(edge.To > edge.From || (loop?.Header == edge.To && loop.Contains(edge.From)), "an edge goes forward, or back to a header");
            Require(around?.Contains(edge.From) ?? true, "a loop is entered at its header");
            Require(edge.Count.Min <= edge.Count.Max, "counts are ordered");
        }

        HashSet<int> entered = [0, .. graph.Edges.Where(edge => edge.To > edge.From).Select(edge => edge.To)];
        HashSet<int> left = [graph.Nodes.Length - 1, .. graph.Edges.Select(edge => edge.From)];
        Require(entered.Count == graph.Nodes.Length && left.Count == graph.Nodes.Length, "every node lies between the ends");
    }

    private static void Require(bool holds, string invariant)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"The task graph breaks an invariant: {invariant}.");
        }
    }
}
