using Chainbound.ControlFlow;
using Chainbound.Model;

namespace Chainbound.Paths;

/// <summary>
/// Bounds a job by longest paths, in linear time. Its bound is always safe, and it tells when that is also the optimum
/// of the integer program: when the path that it found keeps every flow fact and really costs as much.
/// </summary>
internal static class StructuralSolver
{
    private const int MostAttempts = 3;

    public static PathBound Solve(PathProblem problem)
    {
        ExecutionBounds bounds = problem.Caches.Bounds;
        var costs = new LinearCosts(problem, bounds.Most);
        long atMostCounts = costs.Constant + costs.Table.At(bounds.Most);
        if (bounds.IsExact)
        {
            return new PathBound(atMostCounts, problem.Price(bounds.Most), problem.KeepsFacts(bounds.Most));
        }

        PathBound best = Attempt(problem, costs);
        best = best with { Cycles = Math.Min(best.Cycles, atMostCounts) };
        PathBound last = best;
        for (int attempt = 1; attempt < MostAttempts && last.PathIsPossible && !best.IsOptimal; attempt++)
        {
            last = Attempt(problem, new LinearCosts(problem, last.Path.Counts));
            best = best.Tighten(last);
        }

        return best;
    }

    private static PathBound Attempt(PathProblem problem, LinearCosts costs)
    {
        var lengths = PathLengths.Longest(problem.Shape, costs.Table, problem.Caches.Bounds);
        Counts counts = CountsOf(problem.Shape, problem.Caches.Bounds, lengths);
        return new PathBound(costs.Constant + lengths.Total, problem.Price(counts), problem.KeepsFacts(counts) && RepeatsAsBound(problem.Shape, lengths));
    }

    private static bool RepeatsAsBound(GraphShape shape, PathLengths lengths) =>
        Enumerable.Range(0, shape.Graph.Loops.Length).All(loop => lengths.BackVia[loop] >= 0 || shape.Graph.Loops[loop].Iterations.Min == 1);

    /// <summary>Follows the chosen edges backwards. Each exit from a loop brings that loop's repeats with it.</summary>
    private static Counts CountsOf(GraphShape shape, ExecutionBounds bounds, PathLengths lengths)
    {
        TaskGraph graph = shape.Graph;
        var counts = new Counts(new long[bounds.Most.Counters.Length], new long[graph.Edges.Length]);
        counts.Counters[shape.Exit] = 1;
        for (int node = shape.Exit; node > 0; node--)
        {
            Repeat(shape.LoopOf(node), node);
            int loop = shape.LoopHeadedBy(node);
            Pass(lengths.Via[node], counts.Counters[loop < 0 ? node : bounds.EntriesOf(loop)]);
        }

        return counts;

        void Repeat(int loop, int last)
        {
            if (loop >= 0 && graph.Loops[loop].Last == last)
            {
                Repeat(shape.ParentOf(loop), last);
                if (lengths.BackVia[loop] >= 0)
                {
                    Pass(lengths.BackVia[loop], Saturating.Multiply(counts.Counters[bounds.EntriesOf(loop)], graph.Loops[loop].Iterations.Max - 1));
                }
            }
        }

        void Pass(int index, long times)
        {
            Edge edge = graph.Edges[index];
            counts.Edges[index] = times;
            counts.Counters[edge.From] = Saturating.Add(counts.Counters[edge.From], times);
            for (int loop = shape.LoopOf(edge.From); !shape.Holds(loop, edge.To); loop = shape.ParentOf(loop))
            {
                counts.Counters[bounds.EntriesOf(loop)] = Saturating.Add(counts.Counters[bounds.EntriesOf(loop)], times);
            }
        }
    }
}
