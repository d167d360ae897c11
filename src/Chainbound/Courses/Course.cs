using Chainbound.Interference;
using Chainbound.Model;

namespace Chainbound.Courses;

/// <summary>
/// Follows the traces of cyclic cores through time, access by access, and finds how late each job can end. docs/method/course.md has the argument.
/// </summary>
/// <param name="cores">All the cores of the system.</param>
/// <param name="areSynchronised">Whether their releases are known against each other.</param>
/// <param name="cancellation">Ends the work.</param>
internal sealed class Course(CoreProfile[] cores, bool areSynchronised, CancellationToken cancellation)
{
    private const int MostRounds = 4;

    /// <summary>A further round is made while one takes away more than one part in so many of a core's time.</summary>
    private const int LeastGain = 200;

    /// <summary>
    /// Other cores see when each access of the <paramref name="close"/> ones can happen, and only when each job of the <paramref name="far"/> ones can.
    /// </summary>
    public void Follow(CoreCourse[] close, CoreCourse[] far)
    {
        Timetable[] ofFar = Array.ConvertAll(far, StartFar);
        Timetable[] ofClose = Workers.Map(close.Length, core => StartClose(close[core]), cancellation);
        for (int round = 0; round < MostRounds; round++)
        {
            // Each core is judged against the times of the round before, so the result does not depend on the threads.
            (Timetable[] known, double[] before) = ([.. ofClose, .. ofFar], Array.ConvertAll(close, core => core.Lateness));
            ofClose = Workers.Map(close.Length, core => Refine(known[core], known), cancellation);
            if (close.Length == 1 || close.Zip(before).All(core => core.Second - core.First.Lateness <= core.Second / LeastGain))
            {
                break;
            }
        }

        Workers.ForEach(far, core => core.Walk(RivalsOf(core, [.. ofClose, .. ofFar]), keepsTimes: false), cancellation);
    }

    private static Timetable StartFar(CoreCourse core)
    {
        core.Walk(null, keepsTimes: false);
        return Timetable.OfJobs(core);
    }

    private static Timetable StartClose(CoreCourse core) => Timetable.OfAccesses(core, SetBursts.Of(core.Trace), core.Walk(null, keepsTimes: true));

    private Timetable Refine(Timetable own, Timetable[] known) =>
        Timetable.OfAccesses(own.Core, own.Sets!, own.Core.Walk(RivalsOf(own.Core, known), keepsTimes: true));

    /// <summary>By physical set. A timetable serves only if it repeats with the core's own course. The rivals that are quickest to ask come first.</summary>
    private Func<int, Rival[]> RivalsOf(CoreCourse core, Timetable[] known)
    {
        Timetable[] aligned = Array.FindAll(known, table => areSynchronised && table.RepeatsIn(core.Periods.Length * core.Period));
        (CoreProfile Core, Timetable? Times)[] others =
        [
            .. from other in cores
               where other != core.Profile
               let times = Array.Find(aligned, table => table.Core.Profile == other)
               orderby times?.Sets is not null
               select (other, times),
        ];
        var sets = new Dictionary<int, Rival[]>();
        return set => sets.TryGetValue(set, out Rival[]? rivals)
            ? rivals
            : sets[set] = Array.ConvertAll(others, other => new Rival(other.Core, other.Times, set));
    }
}
