using Chainbound.Binaries;
using Chainbound.Campaign.Programs;
using Chainbound.Isa.RiscV;
using Chainbound.Model;

namespace Chainbound.Campaign.Machine;

/// <summary>Turns a generated program into an image, and knows the flow facts that are true of it.</summary>
internal sealed class ProgramWriter
{
    private const uint CompressedFlag = 1;

    private readonly Dictionary<int, Label> entries;
    private readonly List<(string Name, Label Start, Label End)> extents = [];
    private readonly List<(int Function, Func<Platform, long, Fact> Make)> facts = [];
    private readonly List<(Label Start, Label End, int MostPasses)> loops = [];
    private readonly List<Func<long>> constantWords = [];
    private readonly List<Func<long>> writableWords = [];

    public ProgramWriter(GeneratedProgram program, string path)
    {
        (Program, Code) = (program, new Assembler(program.Compressed));
        entries = program.Functions.ToDictionary(function => function.Number, _ => new Label());
        foreach (Function function in program.Functions)
        {
            new FunctionWriter(this, function).Write();
        }

        uint origin = Layout.Code + (uint)program.Skew;
        byte[] code = Code.Assemble(origin);
        Section[] sections =
        [
            new(".text", origin, (ulong)code.Length, code, Writable: false, Executable: true),
            DataSection(".rodata", Layout.Constants, new byte[Layout.ArraySize], constantWords),
            DataSection(".data", Layout.Data, InitialData(program.Skew), writableWords),
        ];
        Symbol[] symbols =
        [
            .. extents.Select(extent => new Symbol(extent.Name, extent.Start.Address, extent.End.Address - extent.Start.Address, SymbolKind.Function)),
            new("inputs", Layout.Inputs, 16, SymbolKind.Object),
            new("variables", Layout.Variables, 4 * Layout.VariableStride, SymbolKind.Object),
            new("pointers", Layout.Pointers, 8, SymbolKind.Object),
            new("array", Layout.Array, Layout.ArraySize, SymbolKind.Object),
        ];
        uint flags = program.Compressed ? CompressedFlag : 0;
        Image = new ProgramImage(path, RiscVArchitecture.Machine, 32, flags, sections, new SymbolTable(symbols, path, sections));
    }

    /// <summary>Two inputs from 0 to 15, one of any value, and one from -8 to 7.</summary>
    public static IReadOnlyList<VolatileInput> Inputs =>
    [
        new(new SymbolPlace("inputs"), 8, new ValueRange(0, 15), 4),
        new(new SymbolPlace("inputs", 8), 4),
        new(new SymbolPlace("inputs", 12), 4, new ValueRange(-8, 7)),
    ];

    public GeneratedProgram Program { get; }

    public Assembler Code { get; }

    public ProgramImage Image { get; }

    public Label EntryOf(Function function) => entries[function.Number];

    /// <summary>Names the code from a label up to here.</summary>
    public void EndFunction(string name, Label start) => extents.Add((name, start, Code.Mark()));

    public void AddLoop(Label start, Label end, int mostPasses) => loops.Add((start, end, mostPasses));

    /// <summary>A true bound for whichever loop has its header here. Every way round a loop passes the step of a counter around its header.</summary>
    public LoopFact BoundAt(ulong header) =>
        new(new AddressPlace(header), null, loops.Where(loop => loop.Start.Address <= header && header < loop.End.Address).Max(loop => loop.MostPasses));

    /// <summary>The address of a new table, whose words are worked out once the code has been laid out.</summary>
    public uint AddTable(bool writable, IEnumerable<Func<long>> words)
    {
        List<Func<long>> table = writable ? writableWords : constantWords;
        uint address = (writable ? Layout.Array : Layout.Constants) + Layout.ArraySize + (4 * (uint)table.Count);
        table.AddRange(words);
        return address;
    }

    /// <summary>A fact of a function's code. It is made from the platform and the longest wait for the bus, which the cost of a routine depends on.</summary>
    public void State(Function function, Func<Platform, long, Fact> make) => facts.Add((function.Number, make));

    public FlowFacts FactsOf(Function entry, Platform platform, long busWait)
    {
        HashSet<int> reachable = Program.ReachableFrom(entry.Number);
        Fact[] all = [.. facts.Where(fact => reachable.Contains(fact.Function)).Select(fact => fact.Make(platform, busWait))];
        return new FlowFacts
        {
            Loops = [.. all.OfType<LoopFact>()],
            Arguments = [new ArgumentFact(null, 0, new ValueRange(0, entry.ArgumentMask))],
            Targets = [.. all.OfType<TargetFact>()],
            Recursion = [.. all.OfType<RecursionFact>()],
            Exclusive = [.. all.OfType<ExclusiveFact>()],
            Limits = [.. all.OfType<LimitFact>()],
            Routines = [.. all.OfType<RoutineFact>()],
        };
    }

    private static byte[] InitialData(int seed)
    {
        byte[] bytes = new byte[Layout.Array + Layout.ArraySize - Layout.Data];
        var dice = new Dice(seed);
        for (int index = 0; index < 4; index++)
        {
            bytes[Layout.Inputs - Layout.Data + (4 * index)] = (byte)dice.Below(8);
            bytes[Layout.Variables - Layout.Data + (Layout.VariableStride * index)] = (byte)dice.Below(16);
        }

        BitConverter.TryWriteBytes(bytes.AsSpan((int)(Layout.Pointers - Layout.Data)), Layout.Array);
        BitConverter.TryWriteBytes(bytes.AsSpan((int)(Layout.Pointers - Layout.Data) + 4), Layout.Variables);
        return bytes;
    }

    private static Section DataSection(string name, uint start, byte[] before, List<Func<long>> words)
    {
        byte[] bytes = [.. before, .. words.SelectMany(word => BitConverter.GetBytes(unchecked((uint)word())))];
        return new Section(name, start, (ulong)bytes.Length, bytes, Writable: start == Layout.Data, Executable: false);
    }
}
