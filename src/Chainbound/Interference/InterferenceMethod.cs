using Chainbound.Caches;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Timing;

namespace Chainbound.Interference;

/// <summary>A way to bound what other cores do to one job.</summary>
internal abstract class InterferenceMethod
{
    /// <summary>Whether the other cores are looked at at all.</summary>
    public virtual bool SeesOthers => true;

    /// <summary>Whether tighter windows are worth another round.</summary>
    public virtual bool Refines => false;

    /// <summary>The rules by which waits for the bus are bounded, or null for a full round at every access.</summary>
    public virtual Rules? BusRules => Rules.None;

    public static InterferenceMethod Of(Method method, Rules rules) => method switch
    {
        Method.Tsc => new TimeSensitiveMethod(rules),
        Method.Tlt => new LifetimeMethod(),
        Method.Nct => new AllMissMethod(),
        Method.TscPaper => new PublishedMethod(UnsafeRules.All),
        Method.Isolated => new IsolatedMethod(),
        _ => throw new ArgumentOutOfRangeException(nameof(method)),
    };

    /// <summary>Limits that allow no more L2 misses than <paramref name="known"/>, which hold already.</summary>
    public abstract MissLimits Limit(Victim victim, MissLimits known);
}

/// <summary><c>nct</c>: every L2 access misses.</summary>
internal sealed class AllMissMethod : InterferenceMethod
{
    public override bool SeesOthers => false;

    public override Rules? BusRules => null;

    public override MissLimits Limit(Victim victim, MissLimits known) => known;
}

/// <summary><c>isolated</c>: the time-sensitive analysis with no other core in sight.</summary>
internal sealed class IsolatedMethod() : TimeSensitiveMethod(Rules.All & ~Rules.Refinement)
{
    public override bool SeesOthers => false;
}

/// <summary><c>tlt</c>: every line of every job whose lifetime overlaps the victim's can come between any two uses of a line.</summary>
internal sealed class LifetimeMethod : InterferenceMethod
{
    public override MissLimits Limit(Victim victim, MissLimits known)
    {
        Budget[] budgets = victim.Task.Caches.L2Budgets.Budgets;
        var lines = new Dictionary<int, long>();
        long[] evictions = [.. known.Evictions];
        for (int index = 0; index < budgets.Length; index++)
        {
            long total = budgets[index].Kind == BudgetKind.Carry ? Saturating.Infinite : 0;
            foreach (Resident resident in total == 0 ? budgets[index].Residents : [])
            {
                if (!lines.TryGetValue(resident.Set, out long foreign))
                {
                    lines[resident.Set] = foreign = Math.Min(ForeignLines(victim, victim.Place.PhysicalSet(resident.Set)), victim.Place.Cache.Ways);
                }

                total = Saturating.Add(total, Supply.MostEvictions(victim.Place.Cache.Ways, budgets[index].Accesses, count => resident.Own.At(count) + new Supply(foreign, 0)));
            }

            evictions[index] = total < budgets[index].Accesses ? total : Saturating.Infinite;
        }

        return known with { Evictions = evictions };
    }

    private static long ForeignLines(Victim victim, int set)
    {
        var tally = new CountRule();
        foreach (Neighbour neighbour in victim.Neighbours)
        {
            foreach (int step in neighbour.Steps)
            {
                TaskPlace place = neighbour.Core.Places[step];
                foreach (Source source in neighbour.Core.Jobs[step].Traffic[place.OwnSet(set)].Sources)
                {
                    tally.Add(source with { IsLoose = source.Line < 0 }, place.IdOf(source.Line), Saturating.Infinite);
                }
            }
        }

        return tally.Lines;
    }
}

/// <summary><c>tsc</c>: a line is evicted only by what other cores can really do between two of its uses.</summary>
internal class TimeSensitiveMethod(Rules rules) : InterferenceMethod
{
    /// <summary>Budgets are passed over as long as they could not together lower the bound by one part in so many.</summary>
    private const int Negligible = 200;

    public override bool Refines => (rules & Rules.Refinement) != 0;

    public override Rules? BusRules => rules;

    public override MissLimits Limit(Victim victim, MissLimits known)
    {
        BudgetForest forest = victim.Task.Caches.L2Budgets;
        var counter = new EvictionCounter(victim, rules);

        // The lifetime baseline is cheap, and settles every set that is not contended.
        long[] evictions = known.Equals(victim.Task.AllMiss) ? new LifetimeMethod().Limit(victim, known).Evictions : [.. known.Evictions];
        long negligible = victim.Neighbours.Length == 0 ? 0 : victim.Job.Windows.Lifetime.Length / Negligible / Math.Max(1, evictions.Length * victim.Task.Costs.MissPenalty);
        for (int index = 0; index < evictions.Length; index++)
        {
            Budget budget = forest.Budgets[index];

            // Where a line's reuses see no eviction at all, neither does a part of them.
            int parent = forest.Parents[index];
            if (parent >= 0 && evictions[parent] == 0 && budget.Kind != BudgetKind.Sweep)
            {
                evictions[index] = 0;
            }

            long limit = Math.Min(evictions[index], budget.Accesses);
            if (budget.Kind == BudgetKind.Carry ? limit > 0 && negligible == 0 && (rules & Rules.Carry) != 0 : limit > budget.OwnEvictions + negligible)
            {
                long most = budget.Kind == BudgetKind.Carry ? Carried(victim, counter, index, limit) : Evictions(victim, counter, index, limit);
                evictions[index] = most < limit ? most : evictions[index];
            }
        }

        return known with { Evictions = evictions };
    }

    private static long Carried(Victim victim, EvictionCounter counter, int index, long limit)
    {
        if (CarryRule.Find(victim, victim.Task.Caches.L2Budgets.Budgets[index].Residents[0]) is not ({ } resident, long start))
        {
            return limit;
        }

        long end = victim.Neighbours.Length == 0 ? start : victim.InPeriod(victim.Job.Exposures[index].Window).End;
        var window = new Interval(start, Math.Max(start, end));
        return counter.MostEvictions(index, resident, window, CarryRule.ExposureOf(window), limit);
    }

    private long Evictions(Victim victim, EvictionCounter counter, int index, long limit)
    {
        Budget budget = victim.Task.Caches.L2Budgets.Budgets[index];
        if (victim.Neighbours.Length == 0)
        {
            return budget.OwnEvictions;
        }

        Exposure exposure = victim.Job.Exposures[index];
        Interval window = victim.InPeriod((rules & Rules.Window) != 0 ? exposure.Window : victim.Job.Windows.Lifetime);
        long total = 0;
        for (int resident = 0; resident < budget.Residents.Length && total < limit; resident++)
        {
            total += counter.MostEvictions(index, budget.Residents[resident], window, exposure, limit);
        }

        return total;
    }
}
