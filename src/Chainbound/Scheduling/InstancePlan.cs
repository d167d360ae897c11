using Chainbound.Model;
using Chainbound.Profiles;

namespace Chainbound.Scheduling;

/// <summary>
/// The instances of something periodic that differ in what the cores do meanwhile. They are split into groups of
/// consecutive instances, and a group is bounded at once for every position that its instances have.
/// </summary>
internal sealed class InstancePlan
{
    /// <summary>A core whose period would make the pattern longer than so many instances is taken to run at any time.</summary>
    public const long MostInstances = 100_000;

    private readonly Cadence own;
    private readonly Dictionary<int, long> repeats = [];

    /// <summary>The groups that share out the pattern, and the number of the first of them.</summary>
    private readonly int parts;
    private readonly int firstPart;

    /// <summary>
    /// Takes the cores whose releases are known against its own. With <paramref name="firstApart"/>, the very first instance is a group of its
    /// own.
    /// </summary>
    public InstancePlan(Cadence own, IEnumerable<Cadence> aligned, long mostGroups, bool firstApart = false)
    {
        this.own = own;
        foreach (Cadence other in aligned.OrderBy(InstancesAgainst))
        {
            long together = Multiples.LeastCommon(Instances, InstancesAgainst(other));
            if (together <= MostInstances && Saturating.Multiply(together, own.Period) < TaskTiming.LongestJob)
            {
                (Instances, repeats[other.Core]) = (together, InstancesAgainst(other));
            }
        }

        (parts, firstPart) = ((int)Math.Clamp(mostGroups, 1, Instances), firstApart ? 1 : 0);
    }

    /// <summary>After so many instances the pattern repeats.</summary>
    public long Instances { get; } = 1;

    public bool IsFirstApart => firstPart > 0;

    public int Groups => firstPart + parts;

    /// <summary>The first instance of a group.</summary>
    public long FirstOf(int group) => group < firstPart ? 0 : group == 1 && firstPart == 1 ? (StartOf(1) > 1 ? 1 : Instances) : StartOf(group - firstPart);

    public int GroupOf(long instance) => instance < firstPart ? 0 : firstPart + (int)(instance % Instances * parts / Instances);

    /// <summary>Each group, with each remainder that the number of one of its instances can leave by a divisor.</summary>
    public IEnumerable<(int Group, int Remainder)> Remainders(int divisor)
    {
        // The instances at one place of the pattern leave all remainders that are equal modulo this.
        int common = (int)Multiples.GreatestDivisor(Instances, divisor);
        IEnumerable<(int, int)> ofParts =
            from part in Enumerable.Range(0, parts)
            from offset in Enumerable.Range(0, (int)Math.Min(StartOf(part + 1) - StartOf(part), common))
            from turn in Enumerable.Range(0, divisor / common)
            select (firstPart + part, (int)((StartOf(part) + offset) % common) + (turn * common));
        return IsFirstApart ? ofParts.Prepend((0, 0)) : ofParts;
    }

    /// <summary>When the periods of a group start, counted from the start of one of the other core's, or null if that is not known.</summary>
    public TimeRange? OriginAgainst(Cadence other, int group)
    {
        if (!repeats.TryGetValue(other.Core, out long repeat))
        {
            return null;
        }

        (long first, long end) = group < firstPart ? (0, 1) : (StartOf(group - firstPart), StartOf(group - firstPart + 1));
        long start = (own.Phase % other.Period) - (other.Phase % other.Period) + (first % repeat * own.Period);
        return new TimeRange(start, start + ((Math.Min(end - first, repeat) - 1) * own.Period));
    }

    private long StartOf(int part) => ((part * Instances) + parts - 1) / parts;

    private long InstancesAgainst(Cadence other) => other.Period / Multiples.GreatestDivisor(other.Period, own.Period);
}
