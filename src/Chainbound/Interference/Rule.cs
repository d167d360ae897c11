using Chainbound.Model;

namespace Chainbound.Interference;

/// <summary>The counts of <see cref="Rule"/>.</summary>
[Flags]
internal enum RuleCounts
{
    Accesses = 1,
    Reuses = 2,
    Crossings = 4,
    Evictions = 8,
}

/// <summary>
/// One reason why other cores evict less than they might. A bound on the evictions of a line is built from four counts, each from
/// the ones before it. A rule takes a bound on a count that is known to hold, and returns one that is no higher.
/// </summary>
internal abstract class Rule(Rules enabled, RuleCounts lowers)
{
    /// <summary>The counts that it is asked about.</summary>
    public RuleCounts Lowers => lowers;

    protected Rules Enabled => enabled;

    /// <summary>The accesses that some foreign jobs make to one of their lines during the reuses.</summary>
    public virtual long Accesses(Encounter encounter, int stream, long known) => known;

    /// <summary>The reuses of up to <paramref name="duration"/> cycles that see so many lines of one of those jobs.</summary>
    public virtual long Reuses(Encounter encounter, int lines, long duration, long known) => known;

    /// <summary>The reuses that see so many lines of a core only because they meet several of its jobs.</summary>
    public virtual long Crossings(Share share, int lines, long duration, long known) => known;

    /// <summary>The reuses that see enough lines, of all cores together, to evict theirs.</summary>
    public virtual long Evictions(Contest contest, long known) => known;

    /// <summary>With the Count rule switched off, whatever can happen once can happen in every reuse.</summary>
    protected long Counted(long count) => count == 0 || (enabled & Rules.Count) != 0 ? count : Saturating.Infinite;
}
