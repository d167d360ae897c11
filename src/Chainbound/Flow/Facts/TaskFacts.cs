using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Flow.Execution;
using Chainbound.Flow.Values;
using Chainbound.Isa;
using Chainbound.Model;

namespace Chainbound.Flow.Facts;

/// <summary>A task's program, and what the user states about it with every place turned into addresses. Throws for facts that do not fit.</summary>
internal sealed class TaskFacts
{
    private readonly List<InputRange> variables;

    public TaskFacts(ProgramImage image, TaskModel task, IReadOnlyList<AddressRange> foreignStores, CancellationToken cancellation)
    {
        Architecture architecture = Architectures.For(image);
        (Task, Places) = (task, new FactPlaces(image, architecture, task));
        Entry = Entries.Resolve(image, architecture, task.Entry, task.Position);
        Startup = [.. architecture.StartupRegisters(name => image.Symbols.Named(name) is [var only] ? only.Value : null)];
        var sources = new SourceFiles(image, task);
        Stated = task.Flow.Pragmas ? Pragmas.AddTo(task.Flow, sources, Places) : task.Flow;
        Places.Each(Stated.Routines, fact => Routines[Places.Function(fact.Function, fact).Address] = fact);
        Places.Each(Stated.Recursion, AddRecursion);
        Places.Each(Stated.Arguments, fact => AddArgument(fact, architecture));
        List<InputRange> inputs = [.. foreignStores.Select(range => new InputRange(range.First, range.Last, 1, null))];
        Places.Each(task.Volatile, input => inputs.Add(Places.Variable(input.At, input.Size, input.ElementSize, input.Range, input)));
        variables = [];
        Space = new AddressSpace(image, inputs);
        Places.Each(Stated.Variables, AddVariable);
        HashSet<ulong> headers = [];
        Places.Each(Stated.Loops.Where(fact => fact.At is not LinePlace), fact => headers.Add(Places.Code(fact.At, fact).Address));
        Places.ThrowIfAny();

        Code = new CodeMap(image, architecture) { Routines = Routines.Keys.ToHashSet(), Headers = headers };
        Functions = new FunctionIndex(this, cancellation);
        Places.Each(Stated.Targets, AddTargets);
        Loops = new LoopFacts(this, sources);
        Places.ThrowIfAny();
        foreach (Fact fact in (Fact[])[.. Stated.Arguments, .. Stated.Variables, .. task.Volatile])
        {
            ValueRange range = (fact as ArgumentFact)?.Range ?? (fact as VariableFact)?.Range ?? (fact as VolatileInput)?.Range ?? default;
            LargestStated = Math.Max(LargestStated, unchecked((ulong)(range.Max - range.Min)));
        }
    }

    public TaskModel Task { get; }

    /// <summary>The task's facts, with those of its pragmas.</summary>
    public FlowFacts Stated { get; }

    public FactPlaces Places { get; }

    public CodeMap Code { get; }

    public FunctionIndex Functions { get; }

    public CodeAddress Entry { get; }

    public (Register Register, ulong Value)[] Startup { get; }

    public AddressSpace Space { get; }

    public LoopFacts Loops { get; }

    /// <summary>They are matched after the execution, which may have found more code.</summary>
    public BlockFacts Blocks => field ??= new BlockFacts(this);

    /// <summary>By the address of the function, as are the arguments and depths.</summary>
    public Dictionary<ulong, RoutineFact> Routines { get; } = [];

    public Dictionary<ulong, RecursionFact> Recursion { get; } = [];

    public Dictionary<ulong, List<ArgumentFact>> Arguments { get; } = [];

    public List<ArgumentFact> EntryArguments { get; } = [];

    public bool HasArguments => Arguments.Count > 0;

    /// <summary>By the address of the instruction.</summary>
    public Dictionary<ulong, (TargetFact Fact, List<CodeAddress> Targets)> Targets { get; } = [];

    /// <summary>The span of the widest range that is stated for a value.</summary>
    public ulong LargestStated { get; }

    /// <summary>Puts what is known of the variables at a job's start into a state.</summary>
    public void Initialise(State state, Evaluator values)
    {
        foreach (Section section in Task.Data == InitialData.Image ? Space.Variables : [])
        {
            state.Globals.Initialise(section.Start - Space.FirstVariable, section.End - 1 - Space.FirstVariable, section.Bytes.Span);
        }

        foreach (InputRange variable in variables)
        {
            Interval range = Evaluator.Widened(variable.Range!.Value, Math.Max(values.Width, variable.ElementSize * 8));
            for (ulong address = variable.First; address <= variable.Last; address += (ulong)variable.ElementSize)
            {
                state.Globals.Write(address - Space.FirstVariable, variable.ElementSize, values.InRange(range, new Source(SourceKind.Variable, address)));
            }
        }
    }

    /// <summary>Throws for the facts that an execution has disproved, and for loop facts that fit no loop.</summary>
    public void Verify(IEnumerable<Problem> problems)
    {
        foreach (Problem problem in problems.Where(problem => problem.Kind == ProblemKind.Disproved).DistinctBy(problem => problem.Fact))
        {
            ulong address = problem.Fact is TargetFact ? problem.Block.LastAddress : problem.Block.Start.Address;
            Places.Add(problem.Fact!, $"{FactPlaces.Name(problem.Fact!)} is wrong", $"at {Places.Describe(address)}, {problem.Evidence}",
                "correct the fact, or leave it out");
        }

        Functions.Forget();
        Loops.Verify();
        _ = Blocks;
        Places.ThrowIfAny();
    }

    private void AddRecursion(RecursionFact fact)
    {
        ulong function = Places.Function(fact.Function, fact).Address;
        Recursion[function] = Recursion.TryGetValue(function, out RecursionFact? other) && other.Depth < fact.Depth ? other : fact;
    }

    private void AddArgument(ArgumentFact fact, Architecture architecture)
    {
        if (fact.Index >= architecture.Arguments.Count)
        {
            throw Places.Refusal(fact, $"{FactPlaces.Name(fact)} is about an argument that is passed on the stack",
                $"on {architecture.Name}, arguments 0 to {architecture.Arguments.Count - 1} can have ranges");
        }

        Places.RangeIn(fact.Range, architecture.Width / 8, fact);
        if (fact.Function is null)
        {
            EntryArguments.Add(fact);
            return;
        }

        ulong function = Places.Function(fact.Function, fact).Address;
        Arguments.TryAdd(function, []);
        Arguments[function].Add(fact);
    }

    private void AddVariable(VariableFact fact)
    {
        InputRange variable = Places.Variable(fact.At, fact.Size, fact.ElementSize, fact.Range, fact);
        if (Space.PartAt(variable.First) is not { IsVariable: true } part || !part.Section.Contains(variable.Last))
        {
            throw Places.Refusal(fact, $"{FactPlaces.Name(fact)} is not about writable memory of the program",
                "constants are known already; for a device register, use 'volatile' with a range");
        }

        // Bytes or halves that were taken for words would be known to be zero, but for one in each word.
        if (fact.ElementSize is null && variable.Last - variable.First >= (ulong)variable.ElementSize)
        {
            throw Places.Refusal(fact, $"{FactPlaces.Name(fact)} is about an array", "give 'element_size', in bytes");
        }

        variables.Add(variable);
    }

    private void AddTargets(TargetFact fact)
    {
        List<CodeAddress> targets = [.. fact.Targets.Select(target => Places.Code(target, fact)).Distinct()];
        foreach (Instruction transfer in Functions.IndirectTransfers(fact))
        {
            Targets[transfer.At.Address] = (fact, targets);
            if (transfer.Transfer != Transfer.IndirectCall)
            {
                Code.AddTargets(transfer.At.Address, targets);
                Functions.Forget();
            }
        }
    }
}
