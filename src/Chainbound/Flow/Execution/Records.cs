using Chainbound.ControlFlow;
using Chainbound.Flow.Values;

namespace Chainbound.Flow.Execution;

/// <summary>
/// How often something happens in a job. Each abstract visit stands for at most one real one (times its weight, inside a
/// summary), and for exactly one where no other path is open.
/// </summary>
internal struct Tally
{
    public long Min { get; private set; }

    public long Max { get; private set; }

    public readonly CountRange Range => new(Min, Max);

    public static long Sum(long first, long second) => second > long.MaxValue - first ? long.MaxValue : first + second;

    public static long Product(long first, long second) =>
        unchecked((ulong)(first | second)) <= int.MaxValue ? first * second
        : Math.BigMul(first, second, out long low) is var high && (high > 0 || (high == 0 && low < 0)) ? long.MaxValue : first * second;

    public void Add(long weight, bool certain) => (Min, Max) = (certain ? Min + 1 : Min, Sum(Max, weight));
}

/// <summary>What has run of a procedure or of a loop's body, in one context. It is indexed by <see cref="Block.Place"/>.</summary>
internal sealed class Scope(int places)
{
    private LoopRecord?[]? loops;

    public BlockRecord?[] Blocks { get; } = new BlockRecord?[places];

    public ref LoopRecord? LoopAt(int place) => ref (loops ??= new LoopRecord?[Blocks.Length])[place];
}

/// <summary>A block in one context: a node of the task's graph.</summary>
internal sealed class BlockRecord(int number, BlockCode code, bool withAddresses)
{
    public Tally Count;

    /// <summary>Counts the block records of one execution.</summary>
    public int Number { get; } = number;

    public Tally[] Links { get; } = new Tally[code.Block.Links.Count];

    public AccessRecord[]? Accesses { get; } = withAddresses ? new AccessRecord[code.Accesses] : null;

    public List<CallRecord>? Calls { get; set; }

    /// <summary>Abstract visits, each counted once.</summary>
    public long Visits { get; set; }
}

/// <summary>A loop in one context. First is set if its first iteration is peeled. Min and Max count that iteration too.</summary>
internal sealed class LoopRecord(LoopPlan plan)
{
    public LoopPlan Plan { get; } = plan;

    public Scope? First { get; } = plan.Peeled ? new Scope(plan.Loop.Places) : null;

    public Scope Rest { get; } = new(plan.Loop.Places);

    public long Min { get; set; } = long.MaxValue;

    public long Max { get; set; }

    public BoundOrigin Origin { get; set; }

    /// <summary>8 or 16 where an exit tests a value of which only that size is known.</summary>
    public int TypeBits { get; set; }

    /// <summary>An exit test that could not be decided.</summary>
    public OpenTest? Blame { get; set; }
}

/// <summary>A test that may go either way, and the source of what is not known in it.</summary>
internal sealed record OpenTest(Block Block, bool LeavesIfTaken, ValueSource? Source);

/// <summary>The calls of one procedure from one block record. Without a Scope and Merged, they go to a member of the caller's merged loop.</summary>
internal sealed class CallRecord(Body callee)
{
    public Tally Count;

    public Body Callee { get; } = callee;

    public Scope? Scope { get; set; }

    public MergedRecord? Merged { get; set; }
}

/// <summary>Procedures that have one context each, however they call each other.</summary>
internal sealed class MergedRecord
{
    private readonly Dictionary<Body, CallRecord> byBody = [];

    /// <summary>The first is the one that is called from outside.</summary>
    public List<CallRecord> Members { get; } = [];

    public long MostActivations { get; set; }

    public CallRecord Member(Body body)
    {
        if (!byBody.TryGetValue(body, out CallRecord? member))
        {
            Members.Add(byBody[body] = member = new CallRecord(body) { Scope = new Scope(body.Procedure.Places) });
        }

        return member;
    }
}
