using Chainbound.Analysis;
using Chainbound.Model;

namespace Chainbound.Reports.Explanations;

/// <summary>What a function or loop costs on the worst path.</summary>
/// <param name="Region">The code.</param>
/// <param name="Runs">Calls of a function, or executions of a loop's header.</param>
/// <param name="Own">The cycles of its blocks, without those of inner loops and of calls.</param>
/// <param name="Inclusive">The cycles with those.</param>
internal sealed record RegionCost(CodeRegion Region, long Runs, Breakdown Own, long Inclusive);

/// <summary>Where the cycles of one job's bound go.</summary>
internal sealed class JobExplanation
{
    /// <summary><paramref name="cycles"/> is the bound that the parts have to sum to.</summary>
    public JobExplanation(TaskModel task, JobBound job, long instance, long cycles, FoldedProgram program)
    {
        (Task, Job, Instance, Program) = (task, job, instance, program);
        Costs = new PathCosts(job);
        BlockCycles = new long[program.Blocks.Count];
        Regions = Attribute();
        Unplaced.Add(Cause.BusWaits, job.Limits.BusTotal);
        Unplaced.Add(Cause.WriteBacks, job.Task.Timing.ProblemOf(job.Limits).WriteBackTotal());

        // A course shows that not all the misses of the path can delay one run, and does not say which.
        long spared = Math.Clamp((job.Course?.ByLimits ?? cycles) - cycles, 0, Math.Max(0, Regions.Sum(region => region.Own[Cause.OtherCores])));
        Unplaced.Add(Cause.OtherCores, -spared);
        Unplaced.Add(Cause.SolverGap, cycles + spared - Costs.Path.Cycles);
        Cycles = Breakdown.Sum([Unplaced, .. Regions.Select(region => region.Own)]);
    }

    public TaskModel Task { get; }

    public CodeOwner Owner { get; init; } = new(0, null, "");

    /// <summary>The index of the task's cyclic chain, if it is in one.</summary>
    public int Chain { get; init; }

    /// <summary>The task's index in that chain.</summary>
    public int Position { get; init; }

    public JobBound Job { get; }

    public long Instance { get; }

    public FoldedProgram Program { get; }

    public PathCosts Costs { get; }

    public Breakdown Cycles { get; }

    /// <summary>The regions on the path, dearest first. With <see cref="Unplaced"/> they sum to the bound.</summary>
    public IReadOnlyList<RegionCost> Regions { get; }

    /// <summary>What belongs to the whole job: waits for the bus that are bounded in total, the misses that a course spares, and the solver's gap.</summary>
    public Breakdown Unplaced { get; } = new();

    /// <summary>By folded block.</summary>
    public long[] BlockCycles { get; }

    public long RunsOf(FoldedBlock block) => RunsOf(block.Nodes);

    public long RunsOf(FoldedEdge edge) => PassesOf(edge.Edges);

    public long PassesOf(IEnumerable<int> edges) => edges.Sum(index => Costs.Path.Counts.Edges[index]);

    private long RunsOf(IEnumerable<int> nodes) => nodes.Sum(node => Costs.Path.Counts.Counters[node]);

    private List<RegionCost> Attribute()
    {
        var own = new Dictionary<CodeRegion, Breakdown>();
        var inclusive = new Dictionary<CodeRegion, long>();
        for (int node = 0; node < Program.Graph.Nodes.Length; node++)
        {
            if (Costs.Path.Counts.Counters[node] == 0)
            {
                continue;
            }

            Breakdown cycles = Costs.OfNode(node);
            foreach (CodeRegion region in Program.Enclosing(node))
            {
                own.TryAdd(region, new Breakdown());
                inclusive[region] = inclusive.GetValueOrDefault(region) + cycles.Total;
            }

            own[Program.RegionOf(node)].Add(cycles);
            if (Program.BlockOf(node) is { } block)
            {
                BlockCycles[block.Index] += cycles.Total;
            }
        }

        IEnumerable<RegionCost> costs = own.Select(pair => new RegionCost(pair.Key, RunsOf(Program.Headers[pair.Key]), pair.Value, inclusive[pair.Key]));
        return [.. costs.OrderByDescending(cost => cost.Own.Total)];
    }
}
