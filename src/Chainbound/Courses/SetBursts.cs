using Chainbound.Caches;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Profiles;

namespace Chainbound.Courses;

/// <summary>
/// The traced accesses of one period of a core to one set, in order. A <em>burst</em> of k lines is the shortest run of them that starts at
/// some access and has k distinct lines.
/// </summary>
internal sealed class SetBursts
{
    /// <summary>By lines less one, and then by the first access: the last access of the burst, or the number of all if there is none.</summary>
    private readonly int[][] ends;

    /// <summary>Likewise, the least time of the burst.</summary>
    private readonly RangeMinima[] times;

    private SetBursts(int number, List<Access> accesses, int distance)
    {
        Number = number;
        (Places, Earliest) = ([.. accesses.Select(access => access.Place)], [.. accesses.Select(access => access.Earliest)]);
        ends = [.. Enumerable.Range(0, distance).Select(_ => new int[accesses.Count])];
        long[][] least = Array.ConvertAll(ends, _ => new long[accesses.Count]);
        var coming = new Recency(distance);
        for (int first = accesses.Count - 1; first >= 0; first--)
        {
            coming.Touch(accesses[first].Line, first);
            for (int level = 0; level < distance; level++)
            {
                ends[level][first] = level < coming.Count ? coming[level] : accesses.Count;
                least[level][first] = level < coming.Count ? accesses[coming[level]].Quick - accesses[first].Quick : Saturating.Infinite;
            }
        }

        times = Array.ConvertAll(least, values => new RangeMinima(values));
    }

    /// <summary>Counts the sets that the core uses.</summary>
    public int Number { get; }

    public int[] Places { get; }

    /// <summary>The earliest time of each access, from its period's start.</summary>
    public long[] Earliest { get; }

    /// <summary>By physical set.</summary>
    public static Dictionary<int, SetBursts> Of(PeriodTrace period)
    {
        (Dictionary<int, List<Access>> sets, Dictionary<LineId, int> names, long quick) = ([], [], 0);
        foreach ((int index, CourseStep step) in period.Steps.Index())
        {
            if (step.Trace is { } trace)
            {
                int[] lines = Array.ConvertAll(trace.Lines, line => NameOf(step.Place.IdOf(line.Line)));
                List<Access>[] lists = Array.ConvertAll(trace.Lines, line => ListOf(step.Place.PhysicalSet(line.Set)));
                int place = period.PlacesOf(index).Start.Value;
                foreach (TracedAccess access in trace.Accesses)
                {
                    lists[access.Line].Add(new Access(place++, lines[access.Line], period.EarliestStart[index] + access.Least, quick + access.Least));
                }
            }

            quick += step.LeastCycles + (index + 1 < period.Steps.Length ? LeastIdle(step, period.Steps[index + 1]) : 0);
        }

        return sets.Index().ToDictionary(set => set.Item.Key, set => new SetBursts(set.Index, set.Item.Value, period.Distance));

        int NameOf(LineId line) => names.TryAdd(line, names.Count) ? names.Count - 1 : names[line];

        List<Access> ListOf(int set) => sets.TryGetValue(set, out List<Access>? known) ? known : sets[set] = [];
    }

    /// <summary>The most lines, up to <paramref name="enough"/>, that a stretch of so many cycles can see of a range of the accesses.</summary>
    public int MostLines(int first, int end, long duration, int enough)
    {
        int lines = first < end ? 1 : 0;
        while (lines > 0 && lines < enough && HasQuickBurst(lines, first, end, duration))
        {
            lines++;
        }

        return lines;
    }

    /// <summary>A job that has to end by the next one's release has a release of its own, at which it starts.</summary>
    private static long LeastIdle(CourseStep step, CourseStep next) =>
        step.Limit <= next.Release ? Math.Max(0, next.Release - step.Release - step.Job.Worst) : 0;

    /// <summary>Bursts that start later end no sooner, so those that end within the range are its first ones.</summary>
    private bool HasQuickBurst(int level, int first, int end, long duration)
    {
        int start = times[level].FirstAtMost(first, end, duration);
        return start < end && ends[level][start] < end;
    }

    /// <summary>Any later access of the period is at least the difference of their <paramref name="Quick"/> away.</summary>
    private readonly record struct Access(int Place, int Line, long Earliest, long Quick);
}
