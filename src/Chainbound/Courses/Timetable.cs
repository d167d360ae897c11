using System.Diagnostics;

namespace Chainbound.Courses;

/// <summary>The latest times of one period of a core, from its start, as the other cores see them: no job passes its limit.</summary>
/// <param name="Ends">By step.</param>
/// <param name="Accesses">By <see cref="SetBursts.Number"/>, and then for each of that set's accesses.</param>
internal sealed record LatestTimes(long[] Ends, long[][] Accesses);

/// <summary>When the jobs of a core can run. Its periods repeat, forwards and backwards.</summary>
/// <param name="Core">The core.</param>
/// <param name="Periods">As many as it takes them to repeat.</param>
/// <param name="Sets">By physical set, where the accesses of its traces have times too.</param>
internal sealed record Timetable(CoreCourse Core, LatestTimes[] Periods, Dictionary<int, SetBursts>? Sets)
{
    /// <summary>Whether a course that repeats after so many cycles meets this one alike each time.</summary>
    public bool RepeatsIn(long cycles) => cycles % (Periods.Length * Core.Period) == 0;

    /// <summary>Only the jobs have times, which hold in every period.</summary>
    public static Timetable OfJobs(CoreCourse core)
    {
        long[] ends = [.. core.Trace.Steps.Select((step, index) => Math.Min(step.Limit, core.Periods.Max(period => period.Jobs[index].LatestEnd)))];
        return new Timetable(core, [new LatestTimes(ends, [])], null);
    }

    /// <summary><paramref name="latest"/> has the latest time of each access, by period and place.</summary>
    public static Timetable OfAccesses(CoreCourse core, Dictionary<int, SetBursts> sets, long[][] latest) =>
        new(core, [.. core.Periods.Zip(latest, (period, times) => TimesOf(core.Trace, period, times, sets))], sets);

    private static LatestTimes TimesOf(PeriodTrace trace, PeriodCourse period, long[] latest, Dictionary<int, SetBursts> sets)
    {
        long[] ends = [.. trace.Steps.Zip(period.Jobs, (step, job) => Math.Min(step.Limit, job.LatestEnd))];
        for (int step = 0; step < ends.Length; step++)
        {
            foreach (ref long time in latest.AsSpan(trace.PlacesOf(step)))
            {
                time = Math.Min(time, ends[step]);
            }
        }

        Debug.Assert(latest.Zip(latest.Skip(1)).All(pair => pair.First <= pair.Second), "The latest times of a period fall.");
        long[][] bySet = new long[sets.Count][];
        foreach (SetBursts set in sets.Values)
        {
            bySet[set.Number] = Array.ConvertAll(set.Places, place => latest[place]);
        }

        return new LatestTimes(ends, bySet);
    }
}
