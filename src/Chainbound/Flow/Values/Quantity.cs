using Chainbound.Isa;

namespace Chainbound.Flow.Values;

/// <summary>The contents of a register or memory cell: a constant, or a quantity plus a constant, wrapped to the quantity's width.</summary>
internal readonly record struct Value(Quantity? Base, ulong Offset)
{
    public bool IsExact => Base is null;

    /// <summary>How many times the job's first stack pointer is added to it.</summary>
    public int StackFactor => Base?.StackFactor ?? 0;

    public bool MayPointToStack => Base is { MayPointToStack: true };

    public static Value Of(ulong constant) => new(null, constant);
}

internal sealed record Arms(Interval Left, Interval Right);

/// <summary>The <paramref name="Size"/> bytes of an address on the stack that begin at <paramref name="Offset"/>.</summary>
internal sealed record AddressPiece(Value Whole, int Offset, int Size);

/// <summary>A byte was loaded through <paramref name="Pointer"/>, and a zero lay at <paramref name="Last"/>, the end of that pointer's range.</summary>
internal sealed record Terminator(Value Pointer, ulong Last);

internal enum SourceKind
{
    Variable,
    Volatile,
    VolatileLocal,
    Device,
    Register,
    Pointer,
    Stack,
    Routine,
    Float,

    /// <summary>A packed, vector or other operation that is followed only for exact operands.</summary>
    Operation,
    Machine,
    Iteration,

    /// <summary>An endless task has it from an earlier job, in a register or on its stack.</summary>
    Kept,

    /// <summary>It is known, and a loop waits for it to change.</summary>
    Awaited,
}

/// <summary>Why a value is not known, for messages. <paramref name="Where"/> is an address, or a register's index.</summary>
internal readonly record struct ValueSource(SourceKind Kind, ulong Where = 0);

/// <summary>
/// A number that is not known exactly, but is one and the same wherever this object appears. That is how a condition on a
/// register also tells about the stack slot that it was loaded from, and how two pointers into one buffer have a known distance.
/// </summary>
/// <remarks>
/// Each stands for one execution of an instruction or one meeting of paths. Its range holds on every path that can reach
/// it; what a later condition adds is kept in that path's <see cref="Refinement"/> list.
/// </remarks>
internal sealed class Quantity(long id, Interval range)
{
    private Particulars? particulars;

    /// <summary>Rises with the time of creation, so operands have lower numbers.</summary>
    public long Id { get; } = id;

    /// <summary>With a <see cref="StackFactor"/>, the range of what remains without the stack pointer.</summary>
    public Interval Range { get; } = range;

    public int Width => Range.Width;

    public Value Value => new(this, 0);

    public int StackFactor { get; init; }

    /// <summary>Set if it may have been computed from the stack pointer. Only such a value can address the job's own frames.</summary>
    public bool MayPointToStack { get; init; }

    public ValueSource? Source { get; init; }

    /// <summary>What its low bytes are, where it was loaded from a part of an address.</summary>
    public AddressPiece? Piece { get => particulars?.Piece; init => Own.Piece = value; }

    /// <summary>Set where it is an address on the stack, shifted right by so many bits. Thumb-1 rounds one down by shifting it there and back.</summary>
    public (Value Address, int Bits)? Shifted { get => particulars?.Shifted; set => Own.Shifted = value; }

    /// <summary>Every value that it can have, where those are few or come from a table.</summary>
    public ulong[]? Choices { get; set; }

    /// <summary>Where it lies within its range, if that has gaps worth knowing. Like the range, it holds on every path.</summary>
    public IntervalSet? Set { get; private set; }

    /// <summary>Whether it has a set, of its own or on any path. That only saves work.</summary>
    public bool HasSets { get; set; }

    public Derivation? Derivation { get; private set; }

    public Terminator? Terminator { get => particulars?.Terminator; set => Own.Terminator = value; }

    /// <summary>Set where its low four bits say which bytes of a word are not zero.</summary>
    public Value? NonZeroBytesOf { get => particulars?.NonZeroBytesOf; set => Own.NonZeroBytesOf = value; }

    /// <summary>Set where it was put together from chosen bytes. Like the range, it holds on every path.</summary>
    public KnownBits? Bits { get => particulars?.Bits; set => Own.Bits = value; }

    /// <summary>How it was computed; Move if that is not known.</summary>
    public Operator Operator { get; private set; }

    public Value Left { get; private set; }

    public Value Right { get; private set; }

    /// <summary>The width at which the operands were read. It differs from the quantity's own only for a comparison.</summary>
    public int OperandWidth { get; private set; }

    /// <summary>Set where it is Left on one path and Right on another: their ranges there. Its operator is then Move.</summary>
    public Arms? Arms { get; set; }

    /// <summary>An upper bound on the length of its chains of definitions.</summary>
    public int Depth { get; private set; }

    /// <summary>When it was last refined, and last looked up, on any path; 0 if never. Both only save work.</summary>
    public long RefinedAt { get; set; }

    public long UsedAt { get; set; }

    /// <summary>Whether any path has noted its order with another quantity. That too only saves work.</summary>
    public bool Compared { get; set; }

    private Particulars Own => particulars ??= new();

    public void Describe(IntervalSet set, Derivation? derivation = null) => (Set, Derivation, HasSets) = (set, derivation, true);

    public void Define(Operator operation, int width, Value left, Value right)
    {
        (Operator, OperandWidth, Left, Right) = (operation, width, left, right);
        Depth = 1 + Math.Max(Shortened(left.Base), Shortened(right.Base));
    }

    /// <summary>Dropping a definition is always safe, and keeps a long computation from holding all its history in memory.</summary>
    private static int Shortened(Quantity? operand)
    {
        const int deepest = 24, kept = 6;
        if (operand is { Depth: >= deepest })
        {
            operand.Cut(kept);
        }

        return operand?.Depth ?? 0;
    }

    private void Cut(int depth)
    {
        if (Depth <= depth)
        {
            return;
        }

        Depth = depth;
        if (depth == 0)
        {
            (Operator, Left, Right, Arms) = (Operator.Move, default, default, null);
            return;
        }

        Left.Base?.Cut(depth - 1);
        Right.Base?.Cut(depth - 1);
    }

    /// <summary>What few quantities have. Millions are made, and this would be a third of each.</summary>
    private sealed class Particulars
    {
        public AddressPiece? Piece { get; set; }

        public (Value Address, int Bits)? Shifted { get; set; }

        public Terminator? Terminator { get; set; }

        public Value? NonZeroBytesOf { get; set; }

        public KnownBits? Bits { get; set; }
    }
}
