using Chainbound.Model;

namespace Chainbound.Interference;

/// <summary>The rules of <c>tsc</c> that are switched on. Each is safe by itself, so every count is the lowest that any of them gives.</summary>
internal sealed class RuleSet
{
    private readonly Rule[] onAccesses;
    private readonly Rule[] onReuses;
    private readonly Rule[] onCrossings;
    private readonly Rule[] onEvictions;

    public RuleSet(Rules enabled)
    {
        Enabled = enabled;

        // Cheap rules come first, as a count of 0 ends the search. Count and Duration are weakened when switched off, not left out.
        (Rules Switch, Rule Rule)[] all =
        [
            (Rules.Count, new ThresholdRule(enabled)),
            (Rules.None, new CountRule(enabled)),
            (Rules.Window, new WindowRule(enabled)),
            (Rules.None, new DurationRule(enabled)),
            (Rules.Rate, new RateRule(enabled)),
            (Rules.Exclusion, new ExclusionRule(enabled)),
        ];
        (onAccesses, onReuses) = (On(RuleCounts.Accesses), On(RuleCounts.Reuses));
        (onCrossings, onEvictions) = (On(RuleCounts.Crossings), On(RuleCounts.Evictions));

        Rule[] On(RuleCounts count) => [.. all.Where(entry => enabled.HasFlag(entry.Switch) && entry.Rule.Lowers.HasFlag(count)).Select(entry => entry.Rule)];
    }

    public Rules Enabled { get; }

    public long Accesses(Encounter encounter, int stream)
    {
        long most = Saturating.Infinite;
        for (int index = 0; index < onAccesses.Length && most > 0; index++)
        {
            most = onAccesses[index].Accesses(encounter, stream, most);
        }

        return most;
    }

    public long Reuses(Encounter encounter, int lines, long duration)
    {
        long most = Saturating.Infinite;
        for (int index = 0; index < onReuses.Length && most > 0; index++)
        {
            most = onReuses[index].Reuses(encounter, lines, duration, most);
        }

        return most;
    }

    public long Crossings(Share share, int lines, long duration)
    {
        long most = Saturating.Infinite;
        for (int index = 0; index < onCrossings.Length && most > 0; index++)
        {
            most = onCrossings[index].Crossings(share, lines, duration, most);
        }

        return most;
    }

    public long Evictions(Contest contest, long most)
    {
        for (int index = 0; index < onEvictions.Length && most > 0; index++)
        {
            most = onEvictions[index].Evictions(contest, most);
        }

        return most;
    }
}
