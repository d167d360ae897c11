using Chainbound.ControlFlow;
using Chainbound.Isa;

namespace Chainbound.Flow.Execution;

internal enum StepKind : byte
{
    Constant,
    Move,
    Add,
    Compute,
    Load,
    Store,

    /// <summary>Where its comparison fails, the steps up to End are left out.</summary>
    Guard,

    /// <summary>The guard of a block's transfer. Where it fails, the block falls through.</summary>
    Branch,

    /// <summary>The stack pointer may have risen, which ends the life of saved registers below it.</summary>
    Release,

    /// <summary>A rarer effect, which is read from its record.</summary>
    Other,
}

/// <summary>An effect or guard, flat, so that exact values run quickly. An address is Left + Offset, and a store writes Right.</summary>
internal readonly record struct MicroStep(StepKind Kind, Operator Operator = Operator.Move, int Width = 64, Operand Left = default, Operand Right = default)
{
    public byte Target { get; init; }

    public byte Size { get; init; }

    public bool Signed { get; init; }

    /// <summary>A store of a register that still has the caller's value.</summary>
    public bool Saves { get; init; }

    public ulong Offset { get; init; }

    /// <summary>Of a guard, the first step after its instruction. Of a load or store, its place among the block's.</summary>
    public int End { get; init; }

    public Effect? Effect { get; init; }
}

/// <summary>A block, ready to run.</summary>
internal sealed class BlockCode(Block block, MicroStep[] steps, int accesses)
{
    public Block Block { get; } = block;

    public MicroStep[] Steps { get; } = steps;

    /// <summary>The number of its loads and stores.</summary>
    public int Accesses { get; } = accesses;

    public Transfer Transfer { get; } = block.Transfer;

    public Link? Fall { get; } = block.Find(LinkKind.Fall);

    /// <summary>Set if it jumps, and to one place only.</summary>
    public Link? Jump { get; } = block.Find(LinkKind.Return) is null ? block.Find(LinkKind.Jump) : null;

    public Link? Resume { get; } = block.Find(LinkKind.Resume);

    public Link? Return { get; } = block.Find(LinkKind.Return);

    /// <summary>The body of <see cref="Block.Callee"/>, once it has been called.</summary>
    public Body? Callee { get; set; }
}
