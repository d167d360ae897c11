using Chainbound.Campaign.Programs;
using Chainbound.Flow;
using Chainbound.Interference;
using Chainbound.Model;

namespace Chainbound.Campaign.Systems;

/// <summary>Which platforms a campaign draws.</summary>
internal enum Profile
{
    /// <summary>Half as <see cref="Instructions"/>, and half with any of data caches, regions and a bus.</summary>
    Mixed,

    /// <summary>No data cache, no region and no bus.</summary>
    Instructions,

    /// <summary>Every system has data caches and a bus.</summary>
    DataAndBus,

    /// <summary>Only the tiny systems of <see cref="Programs.Ambush"/>, which are a fifth of the others. They try the interference rules hardest.</summary>
    Ambush,

    /// <summary>As <see cref="Mixed"/>, with nearly every program from the pool of compiled ones.</summary>
    Compiled,

    /// <summary>No systems, but single C programs with facts about their source: see <see cref="Firmware.SourceSampler"/>.</summary>
    Source,

    /// <summary>Scheduled tasks and paths over them, half with data caches and a bus: see <see cref="Schedules.ScheduleSampler"/>.</summary>
    Preemption,

    /// <summary>As <see cref="Mixed"/>, on Hazard3 cores, and with buses that block or give several turns.</summary>
    Hazard3,

    /// <summary>Long jobs beside short periods, with the programs of <see cref="Programs.Relay"/>. They try the course hardest.</summary>
    Relay,
}

/// <summary>How the periods of the cores relate.</summary>
internal enum Periods
{
    /// <summary>Each is its core's multiple of one base.</summary>
    Harmonic,

    /// <summary>Each is as short as its core's jobs allow, in sixths of the longest.</summary>
    Unequal,

    /// <summary>Each is as short as its core's jobs allow, to the cycle, so that they seldom share a factor.</summary>
    Coprime,

    /// <summary>Harmonic but for a few cycles, so that the cores drift slowly.</summary>
    Drifting,
}

/// <summary>A function of a program, by their numbers, as a task of one of its core's chains.</summary>
internal sealed record TaskSpec(int Program, int Entry, int Chain)
{
    public long LoadOffset { get; init; }

    public InitialData Data { get; init; }

    /// <summary>Whether it has an offset of its own or, as the first of an event-triggered chain, a phase of its own.</summary>
    public bool IsTimed { get; init; }

    /// <summary>The idle time before it, as a share of its own time.</summary>
    public double Idle { get; init; }
}

/// <summary>The tasks of a core. Times are relative to their bounds, so that a tight period stays tight while a case shrinks.</summary>
internal sealed record CoreSpec(int Core, Trigger Trigger, TaskSpec[] Tasks)
{
    /// <summary>
    /// The time that each task is given: 0 is its <c>isolated</c> bound and 1 its <c>nct</c> bound. Below 0 it is that share less
    /// than the first.
    /// </summary>
    public double Fit { get; init; } = 1;

    public int Multiple { get; init; } = 1;

    /// <summary>As a share of the time that the busiest core needs.</summary>
    public double Phase { get; init; }
}

/// <summary>All that one trial depends on.</summary>
internal sealed record SystemSpec(Platform Platform, ProgramSpec[] Programs, CoreSpec[] Cores)
{
    public Periods Periods { get; init; }

    public int Runs { get; init; } = 1;

    /// <summary>A run lasts so many of the longest period.</summary>
    public int Length { get; init; } = 2;

    /// <summary>In longest periods.</summary>
    public double WarmUp { get; init; }

    public int RunSeed { get; init; } = 1;

    /// <summary>Where set, the flow analysis has only this little to spend, so that small programs take the ways that are there for large ones.</summary>
    public FlowOptions? Effort { get; init; }

    /// <summary>Where set, a course has only this little to spend, so that small cores are far ones.</summary>
    public long? CourseWork { get; init; }

    /// <summary>Where set, <c>tsc</c> is also checked with only these rules.</summary>
    public Rules? SomeRules { get; init; }
}
