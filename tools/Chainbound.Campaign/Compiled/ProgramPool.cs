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
    private const string NoSuchLoop = "no loop of the machine code comes from";

    private readonly Lazy<CompiledProgram?>[] members = [.. Enumerable.Range(0, size).Select(member => new Lazy<CompiledProgram?>(() => Vet(Build(member))))];

    public int Size => size;

    public int Built => members.Count(member => member.IsValueCreated);

    public int Skipped => members.Count(member => member.IsValueCreated && member.Value is null);

    /// <summary>Null where the analysis finds no bound, or the program is too large.</summary>
    public CompiledProgram? this[int member] => members[member].Value;

    public bool IsAbout(Diagnostic diagnostic) =>
        members.Any(member => member is { IsValueCreated: true, Value: { } program } && diagnostic.Position?.File == program.Image.Path);

    private static CompiledProgram Build(int member)
    {
        var dice = new Dice(member);
        var task = new TaskModel("", $"compiled{member}.elf");
        string source;
        if (member % 3 == 2)
        {
            // A csmith program is free of undefined behaviour only from its initial data.
            (source, task) = (CrossCompiler.Csmith(member), task with { Data = InitialData.Image });
        }
        else
        {
            LimitKind? favourite = member % 3 == 1 ? LimitKind.Stated : null;
            var generator = new ProgramGenerator(dice, new HotSets(64, [0], 2), sparse: false, aimsAtData: true) { Favourite = favourite };
            var writer = new CWriter(generator.Generate(1, dice.Spread(200, 1500), dice.Between(8, 24)));
            source = writer.Text;
            var inputs = new VolatileInput(new SymbolPlace("inputs"), 16, new ValueRange(0, 15), 4);
            task = task with { Volatile = [inputs], Flow = new FlowFacts { Loops = writer.Facts } };
        }

        var recipe = new Recipe(CrossCompiler.Targets[member % CrossCompiler.Targets.Count], member % 2 == 1,
            dice.Pick("-O0", "-O1", "-O2", "-O2", "-O3", "-Os"), dice.Chance(50));
        return new CompiledProgram(ElfReader.Read(CrossCompiler.Compile(source, recipe)), task);
    }

    private static CompiledProgram? Vet(CompiledProgram program)
    {
        try
        {
            TaskGraph graph = ProgramAnalysis.Run(program.Image, program.Task, new FlowOptions(), CancellationToken.None).Graph;
            Counts most = new ExecutionBounds(new GraphShape(graph)).Most;
            double instructions = graph.Nodes.Sum(node => (double)most.Counters[node.Index] * node.Instructions.Length);
            return graph.Nodes.Length <= MostNodes && instructions <= MostInstructions ? program : null;
        }
        catch (ChainboundException failure) when (failure.Kind == FailureKind.Unbounded)
        {
            return null;
        }
        catch (ChainboundException failure) when (failure.Diagnostics.All(diagnostic => diagnostic.Message.Contains(NoSuchLoop, StringComparison.Ordinal)))
        {
            // The compiler has dropped those loops.
            LoopFact[] rest = [.. program.Task.Flow.Loops.Where(fact => failure.Diagnostics.All(diagnostic => diagnostic.Position != fact.Position))];
            return rest.Length == program.Task.Flow.Loops.Count
                ? program
                : Vet(program with { Task = program.Task with { Flow = new FlowFacts { Loops = rest } } });
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The first system that runs it reports the failure, with a seed.
            return program;
        }
    }
}
