using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Isa;

namespace Chainbound.Reports.Explanations;

/// <summary>A task's graph as its author knows it: each function once, however many contexts and peeled iterations it has.</summary>
internal sealed class FoldedProgram
{
    private readonly GraphShape shape;
    private readonly FoldedBlock?[] blockOfNode;
    private readonly Dictionary<(ulong Procedure, ulong Address), FoldedBlock> starts = [];
    private readonly Dictionary<(ulong Procedure, ulong Address), FoldedBlock> ends = [];
    private readonly Dictionary<ulong, CodeRegion> functions = [];
    private readonly CodeRegion[]?[] callers;

    public FoldedProgram(GraphShape shape, IReadOnlyList<LoopReport> loops, ProgramImage image)
    {
        (this.shape, Image) = (shape, image);
        blockOfNode = new FoldedBlock?[Graph.Nodes.Length];
        callers = new CodeRegion[]?[Graph.Frames.Length];
        AddBlocks();
        Array.ForEach(Graph.Nodes, AddEdges);
        Blocks.ForEach(AddCallees);
        IEnumerable<int> routines = Graph.Nodes.Where(node => node.RoutineCycles is not null).Select(node => node.Index);
        Headers = SourceLoops.Assign(this, loops).SelectMany(header => header.Block.Nodes.Select(node => (header.Region, Node: node)))
            .Concat(routines.Select(node => (Region: RegionOf(node), Node: node)))
            .ToLookup(header => header.Region, header => header.Node);
    }

    public ProgramImage Image { get; }

    public TaskGraph Graph => shape.Graph;

    /// <summary>The task's entry comes first.</summary>
    public List<FoldedProcedure> Procedures { get; } = [];

    public List<FoldedBlock> Blocks { get; } = [];

    /// <summary>For each region, the nodes at which a call or an iteration of it starts.</summary>
    public ILookup<CodeRegion, int> Headers { get; }

    /// <summary>The loops, by the address of their header. Code that several procedures hold has one for each.</summary>
    public ILookup<ulong, CodeRegion> Loops =>
        field ??= Headers.Select(headers => headers.Key).Where(region => region.IsLoop).ToLookup(region => region.Address);

    /// <summary>The most cycles of one call of each routine that is not analysed, by its entry.</summary>
    public Dictionary<ulong, long> RoutineCycles => field ??=
        Graph.Nodes.Where(node => node.RoutineCycles is not null).GroupBy(node => node.Routine)
            .ToDictionary(same => same.Key, same => same.Max(node => node.RoutineCycles!.Value.Max));

    /// <summary>The line of a block's first instruction, or of the loop that it is the header of.</summary>
    public SourcePlace? SourceOf(FoldedBlock block) =>
        block.Region.IsLoop && block.Region.Address == block.Address ? block.Region.Source : SourcePlace.Of(Image.Lines, block.Address);

    /// <summary>Null for a node without instructions.</summary>
    public FoldedBlock? BlockOf(int node) => blockOfNode[node];

    public CodeRegion RegionOf(int node) => blockOfNode[node]?.Region ??
        (Graph.Nodes[node] is { RoutineCycles: not null } routine ? FunctionAt(routine.Routine, routine.Routine)
            : FunctionAt(ProcedureOf(node), ProcedureOf(node)));

    /// <summary>Every region that is under way while a node runs: its own, those around that, and those of its callers.</summary>
    public IEnumerable<CodeRegion> Enclosing(int node) => Outwards(RegionOf(node)).Union(Callers(Graph.Nodes[node].Frame));

    /// <summary>The function that holds an address. Code without a sized symbol is named after the procedure that runs it.</summary>
    private CodeRegion FunctionAt(ulong address, ulong procedure)
    {
        ulong entry = Image.Symbols.FunctionAt(address)?.Address ?? procedure;
        if (!functions.TryGetValue(entry, out CodeRegion? region))
        {
            string name = Image.Symbols.Describe(entry);
            functions[entry] = region = new CodeRegion(name, entry, name, Image.Lines.At(entry) is { } line ? new SourcePlace(line, null) : null, null);
        }

        return region;
    }

    private static IEnumerable<CodeRegion> Outwards(CodeRegion? region)
    {
        for (; region is not null; region = region.Parent)
        {
            yield return region;
        }
    }

    private ulong ProcedureOf(int node) => Graph.Frames[Graph.Nodes[node].Frame].Function;

    private FoldedBlock? CallerOf(Frame frame) => frame.Parent < 0 ? null : ends.GetValueOrDefault((Graph.Frames[frame.Parent].Function, frame.CallSite));

    private CodeRegion[] Callers(int index)
    {
        Frame frame = Graph.Frames[index];
        return callers[index] ??=
            [.. Outwards(CallerOf(frame)?.Region).Append(FunctionAt(frame.Function, frame.Function)).Union(frame.Parent < 0 ? [] : Callers(frame.Parent))];
    }

    private void AddBlocks()
    {
        var procedures = new Dictionary<ulong, FoldedProcedure>();
        foreach (Node node in Graph.Nodes.Where(node => node.Instructions.Length > 0))
        {
            (ulong entry, ulong address) = (ProcedureOf(node.Index), node.Instructions[0].At.Address);
            if (!procedures.TryGetValue(entry, out FoldedProcedure? procedure))
            {
                Procedures.Add(procedures[entry] = procedure = new FoldedProcedure(Image.Symbols.Describe(entry), entry, []));
            }

            if (!starts.TryGetValue((entry, address), out FoldedBlock? block))
            {
                block = new FoldedBlock(Blocks.Count, node.Instructions, FunctionAt(address, entry));
                starts[(entry, address)] = ends[(entry, node.Instructions[^1].At.Address)] = block;
                procedure.Blocks.Add(block);
                Blocks.Add(block);
            }

            block.Nodes.Add(node.Index);
            blockOfNode[node.Index] = block;
        }
    }

    // A recursive call has no frame of its own, so a direct call is read off its instruction.
    private void AddCallees(FoldedBlock block)
    {
        Instruction last = block.Instructions[^1];
        foreach (int edge in block.Nodes.SelectMany(node => shape.Outgoing[node]))
        {
            (Node from, Node to) = (Graph.Nodes[Graph.Edges[edge].From], Graph.Nodes[CodeAfter(Graph.Edges[edge])]);
            ulong? callee = to.RoutineCycles is not null && last.Transfer != Transfer.Return ? to.Routine
                : last.Transfer == Transfer.Call ? last.Target.Address
                : last.Transfer != Transfer.Return && Graph.Frames[to.Frame].Parent == from.Frame ? ProcedureOf(to.Index)
                : null;
            if (callee is { } entry)
            {
                block.Callees.TryAdd(entry, []);
                block.Callees[entry].Add(edge);
            }
        }
    }

    /// <summary>The first node after an edge that stands for code or for a routine.</summary>
    private int CodeAfter(Edge edge)
    {
        int to = edge.To;
        while (blockOfNode[to] is null && Graph.Nodes[to].RoutineCycles is null && shape.Outgoing[to] is [int only] && !shape.IsBackEdge(only))
        {
            to = Graph.Edges[only].To;
        }

        return to;
    }

    private void AddEdges(Node node)
    {
        if (blockOfNode[node.Index] is not { } block)
        {
            return;
        }

        foreach (int edge in shape.Outgoing[node.Index])
        {
            if (TargetOf(node, Graph.Edges[edge]) is not { } target)
            {
                continue;
            }

            if (block.Successors.Find(known => known.To == target) is not { } folded)
            {
                block.Successors.Add(folded = new FoldedEdge(target, []));
                target.Predecessors.Add(block);
            }

            folded.Edges.Add(edge);
        }
    }

    private FoldedBlock? TargetOf(Node from, Edge edge)
    {
        Instruction last = from.Instructions[^1];
        if (last.Transfer is Transfer.Call or Transfer.IndirectCall)
        {
            return starts.GetValueOrDefault((ProcedureOf(from.Index), last.Next.Address));
        }

        int to = edge.To;
        while (blockOfNode[to] is null && shape.Outgoing[to] is [int only] && !shape.IsBackEdge(only))
        {
            to = Graph.Edges[only].To;
        }

        return Graph.Nodes[to].Frame == from.Frame ? blockOfNode[to] : null;
    }
}
