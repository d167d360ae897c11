using Chainbound.ControlFlow;
using Chainbound.Flow.Library;
using Chainbound.Isa;

namespace Chainbound.Flow.Execution;

/// <summary>The procedures of a merged loop: a recursive set, or without Members all that its first procedure calls.</summary>
internal sealed record MergedGroup(HashSet<CodeAddress>? Members)
{
    /// <summary>Whether each member is analysed once for all its activations, which are too many to follow.</summary>
    public bool Summarised { get; init; }

    public bool Holds(Body body) => Members?.Contains(body.Procedure.Entry) ?? !body.IsLocalSubroutine;
}

/// <summary>Which loops are peeled and which calls are merged. An execution that finds it unfit changes it, and starts again.</summary>
internal sealed class Strategy(CodeMap code, CodeAddress entry, FlowOptions options)
{
    private const long MostCalls = 1 << 21;
    private const long MostCostlyCalls = 1 << 16;
    private const long ShortCall = 64;

    private readonly Dictionary<CodeAddress, MergedGroup> groups = [];
    private readonly Dictionary<Procedure, long> calls = [];
    private readonly Dictionary<Procedure, long> sizes = [];

    // Loops up to the first size are peeled, and the calls under a procedure above the second are merged. Sizes are nodes.
    private long peelUpTo = -1;
    private long mergeAbove = long.MaxValue;

    /// <summary>The headers of the loops whose paths are kept apart.</summary>
    public HashSet<ulong> Split { get; } = [];

    /// <summary>
    /// Whether paths are dropped that leave a loop before its least number of iterations. That has to wait until all code is
    /// known: the way to a jump whose targets have not been found looks like a way out.
    /// </summary>
    public bool CutsEarlyExits { get; set; }

    /// <summary>The bounds that have been proved of loops for all calls of their procedures.</summary>
    public Dictionary<CodeLoop, Facts.LoopLimit> Proved { get; } = [];

    /// <summary>Set where a routine is only tried by itself. Neither facts about loops nor what is known of routines then apply.</summary>
    public bool IsBench { get; init; }

    /// <summary>Whether each loop is summarised after its first iteration.</summary>
    public bool SummarisesAtOnce { get; init; }

    public Formulas Formulas { get; } = new(code);

    /// <summary>Whether the calls under all <see cref="Formulas"/> are merged.</summary>
    public bool MergesFormulas { get; set; }

    /// <summary>The headers of the loops that were given up although a ranking would bound them.</summary>
    public HashSet<ulong> Rankable { get; } = [];

    /// <summary>The headers of those for which rankings are used.</summary>
    public HashSet<ulong> Ranked { get; } = [];

    public bool CanShrink => mergeAbove > 0;

    /// <summary>Chooses what to peel, the first time.</summary>
    public void Prepare()
    {
        if (peelUpTo < 0)
        {
            for (peelUpTo = 1024, sizes.Clear(); peelUpTo > 0 && SizeOf(code.ProcedureAt(entry)) > options.PeeledNodes; sizes.Clear())
            {
                peelUpTo /= 4;
            }
        }
    }

    /// <summary>Keeps the paths apart in those of the loops that hold no loop and only short calls. False if there are none.</summary>
    public bool SplitPaths(IEnumerable<LoopPlan> unbounded)
    {
        Split.UnionWith(unbounded.Where(plan => plan.Procedure.BlocksOf(plan.Loop)
                .All(block => block.Loop == plan.Loop && (block.Find(LinkKind.Resume) is null || IsShort(block.Callee))))
            .Select(plan => plan.Loop.Header.Start.Address));
        return Split.Count > 0;

        bool IsShort(CodeAddress? callee) => callee is { } known && SizeOf(code.ProcedureAt(known)) <= ShortCall;
    }

    /// <summary>Has rankings used for those of the loops that have one. False if there are no new ones.</summary>
    public bool Rank(IEnumerable<LoopPlan> unbounded)
    {
        int known = Ranked.Count;
        Ranked.UnionWith(unbounded.Select(plan => plan.Loop.Header.Start.Address).Where(Rankable.Contains));
        return Ranked.Count > known;
    }

    public bool Peels(Procedure procedure, CodeLoop loop) => peelUpTo > 0 && SizeOf(procedure, loop) <= peelUpTo;

    public MergedGroup? GroupOf(Procedure procedure)
    {
        MergedGroup? group = groups.GetValueOrDefault(procedure.Entry);
        bool large = (mergeAbove == 0 || (mergeAbove < long.MaxValue && SizeOf(procedure, null) > mergeAbove)) && !code.IsLocalSubroutine(procedure.Entry);
        large |= MergesFormulas && Formulas.Includes(procedure) && !code.IsLocalSubroutine(procedure.Entry);
        return large && group is not { Summarised: true } && procedure.Blocks.Any(block => block.Find(LinkKind.Resume) is not null)
            ? new MergedGroup(null)
            : group;
    }

    /// <summary>Whether the direct calls under it, without any loop, are more than can be followed.</summary>
    public bool Multiplies(Procedure procedure, bool overBudget) => CallsUnder(procedure) > (overBudget ? MostCostlyCalls : MostCalls);

    /// <summary>Notes that the procedures call each other in a circle.</summary>
    public void AddRecursion(IEnumerable<CodeAddress> circle)
    {
        HashSet<CodeAddress> members = [.. circle];
        MergedGroup[] met = [.. members.Select(groups.GetValueOrDefault).OfType<MergedGroup>()];
        members.UnionWith(met.SelectMany(group => group.Members ?? []));
        Assign(new MergedGroup(members) { Summarised = met.Any(group => group.Summarised) }, members);
    }

    /// <summary>Has the procedure's group summarised, or all that it calls if it has none.</summary>
    public void Summarise(CodeAddress procedure, MergedGroup? group) =>
        Assign(new MergedGroup(group?.Members) { Summarised = true }, group?.Members ?? [procedure]);

    /// <summary>Makes the next graph smaller. False if nothing is peeled and all calls are merged already: the execution can then go on.</summary>
    public bool Shrink()
    {
        bool isSmallest = peelUpTo == 0 && mergeAbove < long.MaxValue && code.Waits.Count == 0 && GroupOf(code.ProcedureAt(entry)) is { Members: null };
        (peelUpTo, mergeAbove) = isSmallest ? (0, 0)
            : peelUpTo > 0 ? (0, mergeAbove)
            : (0, mergeAbove == long.MaxValue ? options.MostNodes / 4 : mergeAbove / 8);
        sizes.Clear();
        return !isSmallest;
    }

    private void Assign(MergedGroup group, IEnumerable<CodeAddress> procedures)
    {
        calls.Clear();
        foreach (CodeAddress procedure in procedures)
        {
            groups[procedure] = group;
        }
    }

    /// <summary>The nodes that a call may add, by the direct calls alone.</summary>
    private long SizeOf(Procedure procedure)
    {
        // A recursive call adds nothing.
        if (sizes.TryAdd(procedure, 0))
        {
            long size = SizeOf(procedure, null);
            sizes[procedure] = size > mergeAbove ? Math.Min(size, MergedSize(procedure)) : size;
        }

        return sizes[procedure];
    }

    private long SizeOf(Procedure procedure, CodeLoop? loop)
    {
        long size = 0;
        for (int i = loop?.Header.Index ?? 0; i <= (loop?.Last ?? procedure.Blocks.Length - 1); i++)
        {
            Block block = procedure.Blocks[i];
            if (block.Loop == loop)
            {
                size = Tally.Sum(size, Tally.Sum(1, block.Callee is { } callee ? SizeOf(code.ProcedureAt(callee)) : 0));
                continue;
            }

            long inner = SizeOf(procedure, block.Loop);
            size = Tally.Sum(size, inner <= peelUpTo ? 2 * inner : inner);
            i = block.Loop!.Last;
        }

        return size;
    }

    private long CallsUnder(Procedure procedure)
    {
        if (calls.TryAdd(procedure, 0) && groups.GetValueOrDefault(procedure.Entry) is not { Summarised: true })
        {
            calls[procedure] = procedure.Blocks.Select(block => block.Callee).OfType<CodeAddress>().Select(callee => CallsUnder(code.ProcedureAt(callee)))
                .Aggregate(1L, Tally.Sum);
        }

        return calls[procedure];
    }

    private long MergedSize(Procedure procedure)
    {
        HashSet<CodeAddress> seen = [procedure.Entry];
        List<Procedure> reached = [procedure];
        for (int i = 0; i < reached.Count; i++)
        {
            reached.AddRange(reached[i].Blocks.Select(block => block.Callee).OfType<CodeAddress>().Where(seen.Add).Select(code.ProcedureAt));
        }

        return reached.Sum(member => (long)member.Blocks.Length);
    }
}
