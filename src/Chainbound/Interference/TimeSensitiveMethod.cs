using Chainbound.Caches;
using Chainbound.Paths;
using Chainbound.Profiles;

namespace Chainbound.Interference;

/// <summary><c>tsc</c>: a line is evicted only by what other cores can really do between two of its uses.</summary>
internal class TimeSensitiveMethod(Rules rules) : InterferenceMethod
{
    /// <summary>Budgets are passed over as long as they could not together lower the bound by one part in so many.</summary>
    private const int Negligible = 200;

    public override bool Refines => (rules & Rules.Refinement) != 0;

    public override bool FollowsCourse => SeesOthers && rules.HasFlag(Rules.Course | Rules.Trace | Rules.Window | Rules.Duration | Rules.Exclusion);

    public override Rules TrafficRules => rules;

    public override MissLimits Limit(Victim victim, MissLimits known) => Limit([victim], [known])[0];

    public override MissLimits[] Limit(Victim[] victims, MissLimits[] known)
    {
        EvictionCounter[] counters = EvictionCounter.Of(victims, new RuleSet(rules));

        // The lifetime baseline is cheap, and settles every set that is not contended.
        MissLimits[] limits = [.. victims.Zip(known, (victim, before) =>
            before.Equals(victim.Task.AllMiss) ? new LifetimeMethod().Limit(victim, before) : before with { Excess = [.. before.Excess] })];

        JobTrace? trace = rules.HasFlag(Rules.Trace) ? victims[0].Task.Trace : null;
        if (trace is not null)
        {
            TracedLines.Tighten(trace, counters, limits, rules, NegligibleEvictions(victims[0], trace.Reuses.Classes.Count));
        }

        // An exact trace knows more than the graph of all that lies within the job.
        TightenBudgets(counters, limits, withinJob: !(trace is { IsExact: true } && SeesOthers));
        for (int group = 0; group < limits.Length; group++)
        {
            limits[group] = rules.HasFlag(Rules.Trace) ? TracedHits.Limit(victims[group], limits[group], rules) : limits[group];
            bool isAsBefore = group > 0 && WarmLines.AreAlike(victims[group], victims[group - 1]);
            limits[group] =
                limits[group] with { Warm = isAsBefore ? limits[group - 1].Warm : rules.HasFlag(Rules.Carry) ? WarmLines.Of(victims[group]) : null };
        }

        return limits;
    }

    private static long NegligibleEvictions(Victim victim, int parts) =>
        victim.Neighbours.Length == 0 ? 0 : victim.Job.Worst / Negligible / Math.Max(1, parts * victim.Task.Costs.MissPenalty);

    private static bool CountsFromMiss(Victim victim, Budget budget) => budget.Kind == BudgetKind.Scope && victim.Core.MissDistance > victim.Core.Distance;

    private void TightenBudgets(EvictionCounter[] counters, MissLimits[] limits, bool withinJob)
    {
        Victim first = counters[0].Victim;
        Budget[] budgets = first.Task.Caches.L2Budgets.Budgets;
        long negligible = NegligibleEvictions(first, budgets.Length);
        for (int index = 0; index < budgets.Length; index++)
        {
            for (int group = 0; group < counters.Length && (withinJob || budgets[index].Kind == BudgetKind.Line); group++)
            {
                Tighten(counters[group], limits[group].Excess, index, negligible);
            }
        }
    }

    private void Tighten(EvictionCounter counter, long[] excess, int index, long negligible)
    {
        BudgetForest forest = counter.Victim.Task.Caches.L2Budgets;
        Budget budget = forest.Budgets[index];

        // Where a line's reuses see no eviction at all, neither does a part of them. A scope that counts from miss to miss says nothing of reuses.
        int parent = forest.Parents[index];
        if (parent >= 0 && excess[parent] == 0 && budget.Kind != BudgetKind.Sweep
            && (budget.Kind == BudgetKind.Scope || !CountsFromMiss(counter.Victim, forest.Budgets[parent])))
        {
            excess[index] = 0;
        }

        long limit = Math.Min(excess[index], budget.Accesses);
        long most = budget.Kind == BudgetKind.Line ? CarriedMisses(counter, index, limit, negligible) : Evictions(counter, index, limit, negligible);
        excess[index] = most < limit ? most : excess[index];
    }

    private long CarriedMisses(EvictionCounter counter, int index, long limit, long negligible)
    {
        bool matters = limit > 0 && negligible == 0 && rules.HasFlag(Rules.Carry);
        return matters && CarriedLines.ReusesOf(counter.Victim, index) is { } reuses ? counter.MostEvictions(reuses, limit) : limit;
    }

    private long Evictions(EvictionCounter counter, int index, long limit, long negligible)
    {
        Victim victim = counter.Victim;
        Budget budget = victim.Task.Caches.L2Budgets.Budgets[index];
        if (limit <= budget.OwnEvictions + negligible)
        {
            return limit;
        }

        if (victim.IsAlone)
        {
            return budget.OwnEvictions;
        }

        long total = 0;
        for (int resident = 0; resident < budget.Residents.Length && total < limit; resident++)
        {
            var reuses = ReuseGroup.Within(victim, victim.Job.Graph, index, budget.Residents[resident], rules);
            long most = counter.MostEvictions(reuses, limit);
            total += most > 0 && CountsFromMiss(victim, budget) ? counter.MostEvictions(reuses.FromMissToMiss(), most) : most;
        }

        return total;
    }
}
