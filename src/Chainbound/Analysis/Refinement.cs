using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Scheduling;

namespace Chainbound.Analysis;

/// <summary>
/// One method applied to all cores. It starts from the windows of all misses, which are safe; limits that follow from safe
/// windows are safe, and so are the windows that follow from those.
/// </summary>
internal sealed class Refinement
{
    private const int MostRounds = 6;

    /// <summary>Refinement stops once no core's jobs together fall by one part in so many.</summary>
    private const int LeastGain = 100;

    /// <summary>A round is dearer where many tasks of each core can meet, so with much scheduled code it has to gain more.</summary>
    private const int LeastGainOfMuchCode = 20;

    /// <summary>So many groups of a step are one piece of work, within which those that meet a core in the same position share the result.</summary>
    private const int GroupsAtOnce = 32;

    private readonly SystemModel system;
    private readonly long courseWork;
    private readonly InterferenceMethod method;
    private readonly CancellationToken cancellation;
    private readonly CyclicRun[] cyclic;
    private readonly ScheduledRun scheduled;

    /// <summary>By core, the cyclic ones first, and then by step. Work with no code is null.</summary>
    private readonly StepRun?[][] cores;
    private readonly StepRun[] steps;
    private readonly Dictionary<int, CacheShare> shares;
    private readonly CoreProfile[] unknown;

    private Refinement(PreparedSystem prepared, CyclicRun[] cyclic, ScheduledRun scheduled, InterferenceMethod method, CancellationToken cancellation)
    {
        (system, courseWork) = (prepared.System, prepared.CourseWork);
        (this.cyclic, this.scheduled, this.method, this.cancellation) = (cyclic, scheduled, method, cancellation);
        cores = [.. cyclic.Select(core => core.Steps), .. scheduled.Cores];
        steps = [.. cores.SelectMany(core => core).OfType<StepRun>()];
        shares = system.BusyCores.ToDictionary(core => core, core => CacheShare.Of(system, core));
        unknown = [.. system.Platform.UnknownCores.Select(core => CoreProfile.Unknown(core, shares[core]))];
    }

    public static Proof Run(PreparedSystem prepared, InterferenceMethod method, Premises premises, CancellationToken cancellation)
    {
        int neighbours = prepared.CyclicCores.Length + prepared.Frames.Length - 1;
        IEnumerable<Cadence> kept = prepared.CyclicCores.Select(core => core.Cadence).Where(core => !premises.Overrunning.Contains(core.Core));
        Cadence[] aligned = prepared.System.Platform.Synchronized && method.SeesOthers ? [.. kept, .. prepared.Frames.Select(frame => frame.Cadence)] : [];
        CyclicRun[] cyclic = Array.ConvertAll(prepared.CyclicCores, core =>
        {
            bool keepsReleases = !premises.Overrunning.Contains(core.Schedule.Core);
            IEnumerable<Cadence> others = aligned.Where(other => keepsReleases && other.Core != core.Schedule.Core);
            var plan = new InstancePlan(
                core.Cadence, others, Effort.GroupsFor(core.Steps, neighbours), firstApart: keepsReleases && core.WarmsUp(prepared.System));
            return new CyclicRun(core, plan, keepsReleases, cancellation);
        });
        var scheduled = new ScheduledRun(prepared, premises.Responses, aligned, neighbours, cancellation);
        return new Refinement(prepared, cyclic, scheduled, method, cancellation).Run();
    }

    private Proof Run()
    {
        ForEachStep(StartFromAllMisses);
        CoreProfile[] first = Place();
        CoreProfile[] last = steps.Length == 0 ? first : Refine(first);
        var jobs = new JobBounds(system, last, first, cores, method.SeesOthers) { UnknownCores = unknown };
        return CyclicProof.Of(system, cyclic, jobs) with { ScheduledTasks = ScheduledProof.Of(system, scheduled) };
    }

    private CoreProfile[] Refine(CoreProfile[] placed)
    {
        // The windows of a cyclic core that is alone meet nothing.
        bool repeats = method.Refines && (cores.Length + unknown.Length > 1 || cyclic.Length == 0);
        for (int round = 1; method.LimitsMisses; round++)
        {
            LimitMisses(placed);
            if (!repeats || round == MostRounds || !RefineWindows())
            {
                break;
            }

            placed = Place();
        }

        if (method.FollowsCourse && cyclic.Length == cores.Length)
        {
            CoursePlan.Tighten(system.Platform, cyclic, placed, courseWork, cancellation);
        }

        ForEachStep(step => step.BoundAll());
        CyclicProof.Settle(system, cyclic);
        Workers.ForEach(Array.FindAll(steps, IsScheduled), ScheduledProof.Settle, cancellation);

        // The final bounds give the final schedule. No limit rests on these windows; they are for reports and for checks against runs.
        ForEachStep(step => step.RefineWindows(thorough: false));
        return Place();
    }

    private void StartFromAllMisses(StepRun step)
    {
        _ = step.Profile;
        Array.Fill(step.Reloads, IsScheduled(step) ? scheduled.ReloadsOf(step, 0, null) : []);
    }

    private bool IsScheduled(StepRun step) => system.Tasks[step.Step.Task].IsScheduled;

    /// <summary>When every job can run, with the bounds as they are now. Without any code there is nothing to evict, and no need of timelines.</summary>
    private CoreProfile[] Place()
    {
        scheduled.Reschedule();
        return steps.Length == 0 ? [] : [.. cores.Select(Place)];
    }

    private CoreProfile Place(StepRun?[] core, int index)
    {
        ITimeline timeline = index < cyclic.Length ? cyclic[index].Timeline() : scheduled.TimelineOf(index - cyclic.Length);
        TaskPlace[] places = Array.ConvertAll(core, step => step?.Step.Place ?? new TaskPlace(0, 0, 0, system.Platform.L2));
        return new CoreProfile(timeline, shares[timeline.Cadence.Core], places, Array.ConvertAll(core, step => step?.Profile));
    }

    private void LimitMisses(CoreProfile[] placed)
    {
        // The largest pieces go first, so that the threads end together.
        Piece[] pieces =
        [
            .. from core in cores.Index()
               from step in core.Item.Index()
               from groups in Enumerable.Range(0, step.Item?.Plan.Groups ?? 0).Chunk(GroupsAtOnce)
               orderby groups.Length * (long)step.Item!.Limits[0].Excess.Length descending
               select new Piece(core.Index, step.Index, groups),
        ];
        Workers.ForEach(pieces, piece => LimitMisses(placed, piece), cancellation);
    }

    private void LimitMisses(CoreProfile[] placed, Piece piece)
    {
        StepRun step = cores[piece.Core][piece.Step]!;
        CoreProfile[] others = method.SeesOthers ? [.. placed.Where(other => other != placed[piece.Core]), .. unknown] : [];
        Victim[] victims = Array.ConvertAll(piece.Groups, group => new Victim(placed[piece.Core], piece.Step, group, others));
        MissLimits[] limits = method.Limit(victims, Array.ConvertAll(piece.Groups, group => step.Limits[group]));
        foreach ((int index, int group) in piece.Groups.Index())
        {
            MissLimits counted = DirtyLines.Limit(victims[index], limits[index], step.Code.AllMiss.Path);
            step.Limits[group] = BusWaits.Limit(victims[index], counted, step.DeparturesUnder(counted), method.TrafficRules);
            LineSet OtherCores(int set) => ForeignLines.During(victims[index], set, method.TrafficRules);
            step.Reloads[group] = IsScheduled(step) ? scheduled.ReloadsOf(step, group, OtherCores) : [];
        }
    }

    /// <summary>Makes the windows as tight as the limits allow, and says whether that changed them much.</summary>
    private bool RefineWindows()
    {
        long[] before = Array.ConvertAll(cores, WorkOf);
        ForEachStep(step => step.RefineWindows(thorough: true));
        int parts = scheduled.HasMuchCode ? LeastGainOfMuchCode : LeastGain;
        return cores.Zip(before).Any(core => core.Second - WorkOf(core.First) > core.Second / parts);

        static long WorkOf(StepRun?[] core) => core.Sum(step => step?.Profile.Worst ?? 0);
    }

    private void ForEachStep(Action<StepRun> work) => Workers.ForEach(steps, work, cancellation);

    private sealed record Piece(int Core, int Step, int[] Groups);
}
