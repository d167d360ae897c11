using Chainbound.ControlFlow;
using Chainbound.Flow.Execution;
using Chainbound.Flow.Facts;
using Chainbound.Flow.Values;
using Chainbound.Isa;

namespace Chainbound.Flow;

/// <summary>One whole abstract execution of a job. Jobs has a record for each place at which one can start; without any, and an End, it never ends.</summary>
internal sealed record JobRun(TaskFacts Facts, Strategy Strategy, Executor Executor, List<CallRecord> Jobs, State? End)
{
    /// <summary>An unrolled loop that switches on its counter shows one new case in each round of exploring. A summary shows all at once.</summary>
    private const int MostUnrolledRounds = 6;

    /// <summary>The memory outside the stack that a job may write, in order and without overlaps.</summary>
    public List<AddressRange> Stores { get; init; } = [];

    public ExecutionRecord Record => Executor.Record;

    public IEnumerable<LoopPlan> UnboundedLoops => Record.Loops.Where(loop => loop.Origin == BoundOrigin.None).Select(loop => loop.Plan);

    /// <summary>How many places stand in the way of a result.</summary>
    public int Lacking => UnboundedLoops.Select(plan => plan.Loop.Header.Start)
        .Concat(Record.Problems.Where(problem => problem.Kind != ProblemKind.Instruction).Select(problem => problem.Block.Start))
        .Distinct().Count();

    /// <summary>Starts again until an execution has found no new code, and no need to change the strategy.</summary>
    public static JobRun Of(TaskFacts facts, Strategy strategy, FlowOptions options, CancellationToken cancellation)
    {
        strategy.Prepare();
        strategy.CutsEarlyExits = false;
        while (true)
        {
            ImageUse? image = facts.Task.Data == Model.InitialData.Image && !options.OnlyEffects ? new ImageUse(facts.Space.Variables) : null;
            var executor = new Executor(facts.Code, facts, strategy, options, cancellation) { Accesses = { Image = image } };
            (List<CallRecord> jobs, State? end) = executor.Run(executor.Starts());
            if (!executor.Spending.IsVoid && (!executor.Record.LeftEarly || strategy.CutsEarlyExits))
            {
                return new JobRun(facts, strategy, executor, jobs, end);
            }

            strategy.CutsEarlyExits = !executor.Spending.IsVoid;
            if (executor.Record.Grown is { } procedure)
            {
                Explore(facts.Code, facts, procedure, cancellation);
            }
        }
    }

    /// <summary>Runs a procedure on any arguments without its calls, and adds the targets of its jump tables to the code.</summary>
    public static Executor Explore(CodeMap code, TaskFacts facts, CodeAddress procedure, CancellationToken cancellation)
    {
        Executor explorer;
        int rounds = 0;
        do
        {
            var options = new FlowOptions();
            var strategy = new Strategy(code, procedure, options) { SummarisesAtOnce = ++rounds > MostUnrolledRounds };
            explorer = new Executor(code, facts, strategy, options, cancellation);
            explorer.Explore(procedure);
        }
        while (explorer.Record.Grown is not null);
        return explorer;
    }
}
