using Chainbound.Flow.Values;

namespace Chainbound.Flow.Execution;

/// <summary>Chooses between unrolling a loop on and summarising its rest. Either is safe; unrolling is tighter, and may cost too much.</summary>
internal sealed class UnrollPolicy(ExecutionParts parts)
{
    /// <summary>Loops that shift a word, or a pair of words, end within this many iterations without a counter.</summary>
    private const int ShiftIterations = 66;

    /// <summary>How far a loop that has been found without a bound is followed in the second attempt.</summary>
    private const int SearchIterations = 1100;

    /// <summary>A summary costs about as much as this many iterations.</summary>
    private const int SummaryIterations = 4;

    /// <summary>A counter that is set back promises an end again and again. Once all is spent, a costly loop is believed only once.</summary>
    private const int MostPromises = 16;

    /// <summary>A loop that has gone otherwise so often has no habit.</summary>
    private const int MostBrokenHabits = 8;

    private readonly Evaluator values = parts.Machine.Values;
    private readonly OpenPaths paths = parts.Paths;
    private readonly Spending spending = parts.Spending;

    /// <summary>A loop is likely to cost what it did last time. Once all is spent, a nest does not get a second iteration for free.</summary>
    public Cost FirstLook(LoopPlan plan) =>
        (spending.IsAllowanceSpent && !plan.IsInnermost) || IsRunningAway(plan) || parts.Strategy.SummarisesAtOnce ? default
        : spending.Now + Spending.Glance + ((plan.Unrolled * 8).Exceeds(spending.Left) ? default : plan.Unrolled * 2);

    /// <summary>Whether it holds other loops in a deep nest, and the whole job's budget is spent.</summary>
    public bool IsRunningAway(LoopPlan plan) => plan.Nest >= parts.Options.DeepNest && spending.Now.Effort > spending.Ceiling.Effort;

    /// <summary>The summary to try before any iteration is run.</summary>
    public LoopHabit? HabitOf(LoopPlan plan) => IsRunningAway(plan) && plan.HabitsBroken < MostBrokenHabits ? plan.Habit : null;

    public bool KeepsPathsApart(LoopRun run) => run.Iteration < ShiftIterations && !((spending.Now - run.Start) * 2).Exceeds(spending.Left);

    /// <summary>Whether the latest iteration has taken a value from the difference of two unknowns, and all such values can be afforded.</summary>
    public bool CountsDown(LoopRun run, Cost iteration) =>
        values.CountedDownAt > run.IterationStart && run.Iteration < SearchIterations && !(iteration * SearchIterations).Exceeds(spending.Left);

    /// <summary>
    /// Decides whether to go on unrolling, given what an iteration has changed and cost. Returns how much may
    /// be spent before the next look (nothing: as much again as so far), or null for a summary.
    /// </summary>
    public Cost? LookAhead(Activation activation, LoopRun run, LoopInvariant invariant, Cost iteration)
    {
        LoopPlan plan = run.Plan;
        bool mayHaveLeft = run.LastExit == run.Iteration;
        if (invariant.IsStagnant || (plan.Hopeless && mayHaveLeft) || parts.Strategy.SummarisesAtOnce)
        {
            return null;
        }

        List<long> guesses = parts.LoopSummaries.Guess(activation, run, invariant,
            (4 * Spending.Glance.Effort) + (2 * iteration.Effort) + ((spending.Now - run.Start).Steps / 256));
        Cost left = spending.Left;
        if (guesses.Count > 0 && ++run.Promises <= (spending.IsAllowanceSpent && iteration.Exceeds(Spending.Glance * 16) ? 1 : MostPromises))
        {
            long remaining = Math.Min(guesses[0], plan.Limit?.Max - run.Iteration ?? long.MaxValue) + 1;
            Cost ahead = iteration * remaining;
            bool pointless = IsRunningAway(plan) || (invariant.IsAllCounters && ahead.Exceeds(Spending.Glance * 4) && plan.IsStraight);
            return !pointless && (remaining <= SummaryIterations || !ahead.Exceeds(Spending.Glance) || !(ahead * 2).Exceeds(left))
                ? (ahead * 2) + Spending.Glance
                : null;
        }

        bool affordable = !spending.IsAllowanceSpent && !(iteration * 2).Exceeds(left);

        // Once a bound is missing, the rest is run only to find what else is.
        Cost patience = Spending.Glance * (spending.IsHopeless ? 1 : 16);
        bool promising = mayHaveLeft
            ? run.Iteration < (plan.Splits && affordable ? SearchIterations : ShiftIterations)
                && ((affordable && plan.IsInnermost) || !iteration.Exceeds(Spending.Glance))
            : (affordable && (paths.IsCertain || !(spending.Now - run.Start).Exceeds(patience)))
                || (run.Iteration < ShiftIterations && !iteration.Exceeds(Spending.Glance));
        return promising ? default(Cost) : null;
    }
}
