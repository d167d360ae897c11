using Chainbound.Binaries;
using Chainbound.Campaign.Programs;
using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Model;

namespace Chainbound.Campaign.Compiled;

/// <summary>A compiled program, and the task that runs it.</summary>
internal sealed record CompiledProgram(ProgramImage Image, TaskModel Task);

/// <summary>Compiled programs, each built on first use: generated C and, for every third, a csmith program. Safe to share between threads.</summary>
internal sealed class ProgramPool(int size)
{
    /// <summary>Larger programs would make a system cost seconds.</summary>
    private const int MostNodes = 2500;
    private const long MostInstructions = 200_000;

    private readonly Lazy<CompiledProgram?>[] members = [.. Enumerable.Range(0, size).Select(member => new Lazy<CompiledProgram?>(() => Vet(Build(member))))];

    public int Size => size;

    public int Built => members.Count(member => member.IsValueCreated);

    public int Skipped => members.Count(member => member.IsValueCreated && member.Value is null);

    /// <summary>Null where the analysis finds no bound, or the program is too large.</summary>
    public CompiledProgram? this[int member] => members[member].Value;

    public bool IsAbout(Diagnostic diagnostic) => members.Any(member => member is { IsValueCreated: true, Value: { } program } && diagnostic.Position?.File == program.Image.Path);

    private static CompiledProgram Build(int member)
    {
        var dice = new Dice(member);
        bool isCsmith = member % 3 == 2;
        string source = isCsmith ? CrossCompiler.Csmith(member)
            : new CWriter(new ProgramGenerator(dice, new HotSets(64, [0], 2), sparse: false, aimsAtData: true).Generate(1, dice.Spread(200, 1500), dice.Between(8, 24))).Text;
        var task = new TaskModel("", $"compiled{member}.elf")
        {
            // A csmith program is free of undefined behaviour only from its initial data.
            Data = isCsmith ? InitialData.Image : InitialData.Unknown,
            Volatile = isCsmith ? [] : [new VolatileInput(new SymbolPlace("inputs"), 16, new ValueRange(0, 15), 4)],
        };
        string path = CrossCompiler.Compile(source, CrossCompiler.Targets[member % CrossCompiler.Targets.Count], clang: member % 2 == 1, dice.Pick("-O0", "-O1", "-O2", "-O2", "-O3", "-Os"));
        return new CompiledProgram(ElfReader.Read(path), task);
    }

    private static CompiledProgram? Vet(CompiledProgram program)
    {
        try
        {
            TaskGraph graph = ProgramAnalysis.Run(program.Image, program.Task, new FlowOptions(), CancellationToken.None).Graph;
            Counts most = new ExecutionBounds(new GraphShape(graph)).Most;
            return graph.Nodes.Length <= MostNodes && graph.Nodes.Sum(node => (double)most.Counters[node.Index] * node.Instructions.Length) <= MostInstructions ? program : null;
        }
        catch (ChainboundException failure) when (failure.Kind == FailureKind.Unbounded)
        {
            return null;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The first system that runs it reports the failure, with a seed.
            return program;
        }
    }
}
