using Chainbound.Courses;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Profiles;
using Chainbound.Scheduling.Cyclic;

namespace Chainbound.Analysis;

/// <summary>Chooses the periods of each cyclic core that a <see cref="Course"/> follows, and takes what it proves back to the groups of their jobs.</summary>
internal static class CoursePlan
{
    /// <summary>A job counts as so many accesses more.</summary>
    private const long WorkOfJob = 50;

    /// <summary>
    /// Takes all the cores of the system, and their windows. The close cores have at most <paramref name="mostWork"/> accesses in their hyperperiod,
    /// and so has each far one in its course, unless it has more in one period.
    /// </summary>
    public static void Tighten(Platform platform, CyclicRun[] cores, CoreProfile[] placed, long mostWork, CancellationToken cancellation)
    {
        CyclicRun[] punctual = [.. cores.Where(CanFollow).OrderBy(core => core.Schedule.Period)];
        if (cores.Length < 2 || platform is not { Partition: null, UnknownCores.Count: 0 } || !punctual.SelectMany(core => core.Steps).Any(OwesMisses))
        {
            return;
        }

        (List<CyclicRun> close, long hyperperiod) = ([], 1);
        foreach (CyclicRun core in platform.Synchronized ? punctual : [])
        {
            long longer = Multiples.LeastCommon(hyperperiod, core.Schedule.Period);
            if (close.Append(core).Sum(member => WorkIn(member, longer)) <= mostWork)
            {
                close.Add(core);
                hyperperiod = longer;
            }
        }

        CyclicRun[] far = [.. punctual.Except(close)];
        long[] periods = platform.Synchronized ? [hyperperiod, .. far.Select(core => core.Schedule.Period)] : [];
        CoreCourse Plan(CyclicRun core, long length) => CourseOf(core, placed[Array.IndexOf(cores, core)], (int)(length / core.Schedule.Period));
        CoreCourse[] ofClose = [.. close.Select(core => Plan(core, hyperperiod))];
        CoreCourse[] ofFar = Array.ConvertAll(far, core => Plan(core, LengthOfFar(core, periods, mostWork)));
        new Course(placed, platform.Synchronized, cancellation).Follow(ofClose, ofFar);
        foreach ((CyclicRun core, CoreCourse course) in close.Zip(ofClose).Concat(far.Zip(ofFar)))
        {
            TakeBack(core, course);
        }
    }

    /// <summary>A core that needs more cycles than any job may have cannot keep its releases, and its times would not fit their numbers.</summary>
    private static bool CanFollow(CyclicRun core) => core.KeepsReleases && core.Steps.Sum(step => (double)step.Profile.Worst) < TaskTiming.LongestJob;

    /// <summary>A multiple of its own period, and of each of these that it can afford in turn.</summary>
    private static long LengthOfFar(CyclicRun core, long[] periods, long mostWork) => periods.Aggregate(core.Schedule.Period, (length, period) =>
        Multiples.LeastCommon(length, period) is var longer && WorkIn(core, longer) <= mostWork ? longer : length);

    /// <summary>Whether it has a trace, and is charged any miss that it would not have alone.</summary>
    private static bool OwesMisses(StepRun step) =>
        step.Code.Timing.Trace is { } trace
        && Array.Exists(step.Limits, limits => trace.Budgets.Where((budget, line) => limits.Excess[budget] > trace.Reuses.Unavoidable[line]).Any());

    private static double WorkIn(CyclicRun core, long length) => length >= TaskTiming.LongestJob
        ? double.PositiveInfinity
        : (double)(length / core.Schedule.Period) * core.Steps.Sum(step => WorkOfJob + (step.Code.Timing.Trace?.Accesses.Length ?? 0));

    private static CoreCourse CourseOf(CyclicRun core, CoreProfile profile, int periods)
    {
        CoreSchedule schedule = core.Schedule;
        CourseStep[] steps = [.. core.Steps.Select((step, index) => new CourseStep(
            step.Profile, step.Step.Place, schedule.Steps[index].Release ?? 0, CyclicTimeline.NextRelease(schedule, core.Trigger, index)))];
        var trace = new PeriodTrace(steps, profile.Distance);
        ILookup<int, int> groups = core.Plan.Remainders(periods).ToLookup(pair => pair.Remainder, pair => pair.Group);
        PeriodCourse PeriodOf(int period) =>
            new(Array.ConvertAll(core.Steps, step => new JobCourse(MostMisses(step, [.. groups[period]]))), trace.Accesses);
        return new CoreCourse(profile, trace, [.. Enumerable.Range(0, periods).Select(PeriodOf)]);
    }

    private static long[] MostMisses(StepRun step, int[] groups) =>
        Array.ConvertAll(step.Code.Timing.Trace?.Budgets ?? [], budget => groups.Max(group => step.Limits[group].Excess[budget]));

    private static void TakeBack(CyclicRun core, CoreCourse course)
    {
        IEnumerable<(int Group, int Remainder)> pairs = core.Plan.Remainders(course.Periods.Length);
        foreach (IGrouping<int, PeriodCourse> group in pairs.GroupBy(pair => pair.Group, pair => course.Periods[pair.Remainder]))
        {
            foreach ((int index, StepRun step) in core.Steps.Index())
            {
                JobCourse[] jobs = [.. group.Select(period => period.Jobs[index])];
                step.Spans[group.Key] = new TimeRange(course.Trace.EarliestStart[index], jobs.Max(job => job.LatestEnd));
                long[] excess = [.. step.Limits[group.Key].Excess];
                foreach ((int line, int budget) in (step.Code.Timing.Trace?.Budgets ?? []).Index())
                {
                    excess[budget] = Math.Min(excess[budget], jobs.Max(job => job.Misses[line]));
                }

                step.Limits[group.Key] = step.Limits[group.Key] with { Excess = excess };
            }
        }
    }
}
