namespace Chainbound.Campaign.Programs;

/// <summary>
/// A piece of a generated function. Every statement means something wherever it stands: a loop level counts outwards from
/// the innermost loop and stops at the outermost, and a call of a missing function does nothing. So shrinking cannot break a program.
/// </summary>
internal abstract record Statement
{
    /// <summary>The statement lists inside it.</summary>
    public Statement[][] Parts { get; init; } = [];

    public IEnumerable<Statement> AndInner() => Parts.SelectMany(part => part).SelectMany(inner => inner.AndInner()).Prepend(this);
}

/// <summary>Where a number from 0 to 15 comes from.</summary>
internal enum Origin
{
    /// <summary>A volatile input, read anew.</summary>
    Input,

    /// <summary>The input that the last <see cref="Sample"/> read, so that branches on it are correlated.</summary>
    Sampled,
    Counter,

    /// <summary>The low bit of a counter, as 0 or 15.</summary>
    Parity,

    /// <summary>A variable that outlives the job, and that other tasks of the program write.</summary>
    Variable,
    Argument,
    Constant,
}

/// <summary><paramref name="Index"/> is the input, the loop level, the variable or the constant.</summary>
internal sealed record Value(Origin Origin, int Index);

internal enum Comparison
{
    Below,
    AtLeast,
    Equal,
    Unequal,
}

internal sealed record Test(Value Value, Comparison Comparison, int Threshold);

/// <summary>Straight code. With a <paramref name="Mix"/> other than 0 it has multiplies, divides, floating point and load-use pairs.</summary>
internal sealed record Work(int Count, int Mix) : Statement;

/// <summary>A jump ahead to the next address that leaves <paramref name="Offset"/> when divided by <paramref name="Stride"/>: it aims at a cache set.</summary>
internal sealed record Hop(int Stride, int Offset) : Statement;

internal sealed record Sample(int Input) : Statement;

internal sealed record Assign(int Variable, Value Value, int Add) : Statement;

/// <summary>Runs its first part if the test holds, and otherwise its second.</summary>
internal sealed record Branch(Test Test) : Statement;

/// <summary>How the user tells that two blocks exclude each other, where the code hides it.</summary>
internal enum ExclusionFact
{
    None,
    Pair,
    Limit,
}

/// <summary>Runs its first or its third part, by two tests of one input, and its second part between them.</summary>
internal sealed record Either(int Input, ExclusionFact Fact) : Statement;

internal enum TableKind
{
    RangeChecked,
    Masked,
    Modulo,
    Relative,

    /// <summary>The table is writable, and a flow fact gives the targets.</summary>
    Stated,
}

/// <summary>Runs one of its parts through a jump table.</summary>
internal sealed record Switch(Value Value, TableKind Kind) : Statement;

internal enum LimitKind
{
    Constant,
    Input,

    /// <summary>One more than the counter of the loop around it.</summary>
    Triangular,
    Argument,
    Variable,

    /// <summary>From a constant table, by an input.</summary>
    Table,

    /// <summary>From a writable table, so that it takes a flow fact.</summary>
    Stated,

    /// <summary>From a writable table, under a wide mask: the analysis has to summarise thousands of iterations, and a run makes few.</summary>
    Masked,
}

internal enum LoopForm
{
    TestAtBottom,
    UntilEqual,
    CountDown,
    TestAtTop,

    /// <summary>As unoptimised code has it: the counter lies on the stack, and the loop is entered at a test below the body.</summary>
    OnStack,
}

/// <summary>Runs its one part from once up to <paramref name="Count"/> times, unless the limit is triangular.</summary>
internal sealed record Repeat(int Count, LimitKind Limit, LoopForm Form) : Statement
{
    /// <summary>Where it holds, the loop is entered in the middle of its body, which makes it irreducible.</summary>
    public Test? SideEntry { get; init; }
}

internal enum EscapeKind
{
    Break,
    Continue,

    /// <summary>A continue with its own copy of the loop's step and test, and so its own back edge.</summary>
    BackEdge,
    Return,
}

internal sealed record Escape(Test Test, EscapeKind Kind, int Level) : Statement;

internal enum CallKind
{
    Direct,
    Far,

    /// <summary>Through a constant table, which holds the function with the next number too.</summary>
    Table,
}

internal sealed record Call(int Function, Value Argument, CallKind Kind) : Statement;

/// <summary>Unless the argument is 0, calls the function itself with one less, perhaps through a second function.</summary>
internal sealed record Recurse(bool Mutual) : Statement;

internal enum AddressKind
{
    Stack,
    StackArray,
    Fixed,
    Sweep,

    /// <summary>A sweep in both of the two innermost loops.</summary>
    Matrix,
    Indexed,
    Constants,

    /// <summary>Through a pointer in writable memory, into the array or over the variables.</summary>
    Pointer,
}

/// <summary>A load or store of 1, 2 or 4 bytes. <paramref name="Step"/> is the distance between the addresses of consecutive indices.</summary>
internal sealed record Touch(AddressKind Kind, bool IsStore, int Size, int Offset, int Step) : Statement;
