namespace Chainbound.Model;

/// <summary>
/// One job in each period of a core: task <paramref name="Task"/> of chain <paramref name="Chain"/>, both indices into
/// the system. It starts once the step before it has ended, and not before <paramref name="Release"/> cycles after the
/// period's start if that is given. A core's first step always has a release.
/// </summary>
internal sealed record Step(int Chain, int Task, long? Release);

/// <summary>The chains of one core, merged into one sequence. Period k starts at Phase + k x Period.</summary>
internal sealed record CoreSchedule(int Core, long Period, long Phase, IReadOnlyList<Step> Steps);

/// <summary>When every job is released, with default offsets filled in. Cores are in ascending order.</summary>
internal sealed record Schedule(IReadOnlyList<CoreSchedule> Cores);
