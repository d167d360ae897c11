namespace Chainbound.Binaries.Data;

/// <summary>
/// One copy of a function's code, which starts at <paramref name="entry"/>. A job runs few of a file's functions, so the rest is read on first use.
/// </summary>
internal sealed class Function(ulong entry, bool isFromGcc, Func<SourceFunction> readSource, Func<Frame> readFrame)
{
    public ulong Entry => entry;

    /// <summary>gcc renames a function whose parameters it changes. clang does not.</summary>
    public bool IsFromGcc => isFromGcc;

    /// <summary>The function of the source, which its clones share.</summary>
    public SourceFunction Source => field ??= readSource();

    public Frame Frame => field ??= readFrame();
}

/// <summary>A function that the source defines. It is equal only to itself.</summary>
internal sealed class SourceFunction(string name, string? linkageName)
{
    public string Name => name;

    /// <summary>The name of its symbol, before the compiler adds to it for a clone.</summary>
    public string SymbolName => linkageName ?? name;
}

/// <summary>
/// What a copy of a function takes and holds. <paramref name="Parameters"/> are all that the source has, whether this copy takes them or not.
/// </summary>
internal sealed record Frame(IReadOnlyList<Parameter> Parameters)
{
    /// <summary>Null for void.</summary>
    public DataType? Result { get; init; }

    public bool IsVariadic { get; init; }

    /// <summary>False for an old-style definition in C, whose arguments are promoted.</summary>
    public bool IsPrototyped { get; init; }

    /// <summary>Those with a volatile part or a pointer to one, with those of the functions that are inlined in it.</summary>
    public List<Local> Locals { get; } = [];

    /// <summary>All its locals and parameters that stay in one place of the frame. Null if a nested function can reach them.</summary>
    public List<Local>? Slots { get; set; } = [];

    /// <summary>The addresses that the debug data gives as the values of its pointers to something volatile.</summary>
    public List<(ulong Address, PointerType Pointer)> Pointers { get; } = [];
}

/// <summary>A variable on the stack, at an offset from a register; without one, from the stack pointer at its function's start.</summary>
internal sealed record Local(DataType Type, int? Register, long Offset)
{
    /// <summary>Set if the debug data does not say where in its frame it lies.</summary>
    public bool IsAnywhere { get; init; }
}

/// <summary>A parameter as the source declares it. Registers have DWARF's numbers.</summary>
internal sealed record Parameter(string Name, DataType Type)
{
    /// <summary>Set for one that the source does not list, such as <c>this</c>.</summary>
    public bool IsImplicit { get; init; }

    /// <summary>Whether the debug data gives it a place anywhere in the function. One without is not used there.</summary>
    public bool HasLocation { get; init; }

    /// <summary>Whether it has one place in the frame throughout, as all have at -O0.</summary>
    public bool StaysInFrame { get; init; }

    /// <summary>The registers that hold it when the function starts, low part first; empty if the debug data does not show that.</summary>
    public IReadOnlyList<int> Registers { get; init; } = [];

    /// <summary>Its offset from the stack pointer when the function starts, if the debug data shows that it lies in the caller's frame.</summary>
    public ulong? StackOffset { get; init; }
}
