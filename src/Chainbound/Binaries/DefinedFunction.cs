using Chainbound.Binaries.Dwarf;

namespace Chainbound.Binaries;

/// <summary>One run of a compiler or an assembler, as the debug data tells of it. It is equal only to itself.</summary>
internal sealed class SourceUnit(string file)
{
    /// <summary>The file that was compiled.</summary>
    public string File { get; } = file;

    public bool IsAssembly { get; init; }

    /// <summary>False only where the debug data shows that each statement has code of its own.</summary>
    public bool IsOptimised { get; set; }

    /// <summary>Whether the compiler may have let one function stand for another with the same code.</summary>
    public bool MayFold { get; init; }
}

/// <summary>A function that the source defines, with all the code that was made of it. It is equal only to itself.</summary>
internal sealed class DefinedFunction(string name, string file, int line)
{
    /// <summary>Without its scope and its template arguments.</summary>
    public string Name { get; } = name;

    public string File { get; } = file;

    public int Line { get; } = line;

    public int Parameters { get; set; }

    public bool ReturnsValue { get; set; }

    public bool NeverReturns { get; set; }

    /// <summary>Whether some call of it was inlined, even if no instruction is left of that.</summary>
    public bool WasInlined { get; set; }

    /// <summary>Whether an inlined call of it has instructions.</summary>
    public bool HasInlinedCode { get; set; }

    /// <summary>Whether its code, or an inlined copy, was made at link time, when functions of all units can be folded.</summary>
    public bool IsMadeAtLinkTime { get; set; }

    /// <summary>Its own code, and that of the clones and parts that the compiler has made of it.</summary>
    public List<CodeRange> Code { get; } = [];

    /// <summary>What the symbol table may call it.</summary>
    public HashSet<string> SymbolNames { get; } = [];

    /// <summary>The units that define it: several for a function in a header.</summary>
    public HashSet<SourceUnit> Units { get; } = [];

    public bool HasCode => Code.Count > 0 || HasInlinedCode;

    public bool IsAssembly => Units.Any(unit => unit.IsAssembly);

    public bool IsOptimised => IsMadeAtLinkTime || Units.Any(unit => unit.IsOptimised);

    public override string ToString() => Name;
}

/// <summary>The functions of a program's source, and the calls that were inlined. Empty where the debug data does not tell.</summary>
internal sealed class DefinedFunctions(IReadOnlyList<DefinedFunction> all, IReadOnlyList<InlinedCall> inlinedCalls)
{
    private readonly List<(CodeRange Range, DefinedFunction Function)> byAddress =
        [.. all.SelectMany(function => function.Code.Select(range => (range, function))).OrderBy(code => code.range.Start)];

    private readonly ILookup<string, DefinedFunction> byName = all.ToLookup(function => function.Name);
    private readonly ILookup<string, DefinedFunction> bySymbol =
        all.SelectMany(function => function.SymbolNames.Select(name => (name, function))).ToLookup(pair => pair.name, pair => pair.function);

    public static DefinedFunctions None { get; } = new([], []);

    public IReadOnlyList<DefinedFunction> All => all;

    public IReadOnlyList<InlinedCall> InlinedCalls => inlinedCalls;

    /// <summary>The function whose own code holds the address.</summary>
    public DefinedFunction? At(ulong address) =>
        Sorted.LastAtOrBelow(byAddress, address, code => code.Range.Start) is >= 0 and int index && address < byAddress[index].Range.End
            ? byAddress[index].Function
            : null;

    public IEnumerable<DefinedFunction> StartingAt(ulong address) => ByStart[address];

    public IEnumerable<DefinedFunction> Named(string name) => byName[name];

    /// <summary>The functions that a symbol may stand for. Clones and parts have the function's name before a dot.</summary>
    public IEnumerable<DefinedFunction> OfSymbol(Symbol symbol) => bySymbol[symbol.Name.Split('.')[0]];

    private ILookup<ulong, DefinedFunction> ByStart => field ??= byAddress.ToLookup(code => code.Range.Start, code => code.Function);
}
