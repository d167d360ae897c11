using Chainbound.Model;
using Chainbound.Scheduling.FixedPriority;

namespace Chainbound.Analysis;

/// <summary>All that is known of a system before a method is chosen.</summary>
/// <param name="System">The system.</param>
/// <param name="Workload">Its code, each runnable analysed alone.</param>
/// <param name="Schedule">The releases of its cyclic cores.</param>
/// <param name="CyclicCores">Those cores, in the schedule's order.</param>
/// <param name="Frames">One for each core with scheduled tasks.</param>
/// <param name="Oversights">None, except in the campaign.</param>
internal sealed record PreparedSystem(
    SystemModel System, Workload Workload, Schedule Schedule, CyclicCore[] CyclicCores, Timeframe[] Frames, Oversights Oversights)
{
    /// <summary>See <see cref="CoursePlan"/>. Only the campaign sets another.</summary>
    public long CourseWork { get; init; } = 300_000;

    public Ranking RankingOf(int task) => Array.Find(Frames, frame => frame.Ranking.Core == System.Tasks[task].Core)!.Ranking;
}
