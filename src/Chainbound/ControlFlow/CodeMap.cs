using Chainbound.Binaries;
using Chainbound.Isa;

namespace Chainbound.ControlFlow;

/// <summary>Decodes a program's procedures as they are asked for. The targets of indirect jumps have to be told to it.</summary>
internal sealed class CodeMap(ProgramImage image, Architecture architecture)
{
    private readonly Dictionary<CodeAddress, Instruction> instructions = [];
    private readonly Dictionary<CodeAddress, Procedure> procedures = [];
    private readonly Dictionary<CodeAddress, bool> returns = [];
    private readonly Dictionary<ulong, List<CodeAddress>> targets = [];
    private readonly HashSet<ulong> functions = [.. image.Symbols.All.Where(symbol => symbol.Kind == SymbolKind.Function).Select(symbol => symbol.Address)];

    public ProgramImage Image => image;

    public Architecture Architecture => architecture;

    /// <summary>The entries of routines that are not analysed. Each becomes one block without instructions.</summary>
    public IReadOnlySet<ulong> Routines { get; init; } = new HashSet<ulong>();

    /// <summary>Where a loop has several entries, one of these is made its header.</summary>
    public IReadOnlySet<ulong> Headers { get; init; } = new HashSet<ulong>();

    public bool StartsFunction(ulong address) => functions.Contains(address);

    /// <summary>Whether a call of it goes into the middle of a function, so that it may return from that function too.</summary>
    public bool IsLocalSubroutine(CodeAddress entry) => !StartsFunction(entry.Address) && image.Symbols.FunctionAt(entry.Address) is not null;

    public Instruction Decode(CodeAddress at)
    {
        if (!instructions.TryGetValue(at, out Instruction? instruction))
        {
            instructions[at] = instruction = architecture.Decode(at, image.CodeAt(at.Address));
        }

        return instruction;
    }

    public Procedure ProcedureAt(CodeAddress entry)
    {
        if (!procedures.TryGetValue(entry, out Procedure? procedure))
        {
            // A recursive call is taken to return, which can only add code.
            returns.TryAdd(entry, true);
            List<Block> blocks = BlockFinder.Returning(new BlockFinder(this).Find(entry));
            procedures[entry] = procedure = blocks.Count == 0 ? new Procedure(entry, [], [], 0) : LoopForest.Build(blocks, Headers.Contains);
            returns[entry] = blocks.Count > 0;
        }

        return procedure;
    }

    /// <summary>A procedure with the code that never returns too.</summary>
    public Procedure WholeProcedureAt(CodeAddress entry) => LoopForest.Build(new BlockFinder(this).Find(entry), Headers.Contains);

    public bool MayReturn(CodeAddress entry) => returns.TryGetValue(entry, out bool known) ? known : ProcedureAt(entry).Blocks.Length > 0;

    public IReadOnlyList<CodeAddress> TargetsOf(ulong jump) => targets.GetValueOrDefault(jump) ?? [];

    /// <summary>Adds to where an indirect jump goes. True if that is new; the procedures that hold the jump are then made anew.</summary>
    public bool AddTargets(ulong jump, IEnumerable<CodeAddress> found)
    {
        CodeAddress[] added = [.. found.Except(TargetsOf(jump))];
        if (added.Length == 0)
        {
            return false;
        }

        targets[jump] = [.. TargetsOf(jump).Concat(added).OrderBy(target => target.Address)];
        foreach (Procedure stale in procedures.Values.Where(procedure => procedure.Blocks.Any(block => block.LastAddress == jump)).ToList())
        {
            procedures.Remove(stale.Entry);
        }

        return true;
    }
}
