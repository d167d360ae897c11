namespace Chainbound.Interference;

/// <summary>The safe rules that <c>tsc</c> combines. Any of them can be left out, to see what it gives.</summary>
[Flags]
internal enum Rules
{
    None = 0,

    /// <summary>Only foreign blocks whose absolute windows meet a reuse can evict its line.</summary>
    Window = 1,

    /// <summary>A short reuse leaves another core time for only so many lines.</summary>
    Duration = 2,

    /// <summary>Each eviction uses up foreign accesses.</summary>
    Count = 4,

    /// <summary>Each eviction takes time.</summary>
    Rate = 8,

    /// <summary>Tighter bounds give tighter windows, and so on.</summary>
    Refinement = 16,

    /// <summary>Foreign jobs that lie too far apart do not both fall into one reuse.</summary>
    Exclusion = 32,

    /// <summary>A job finds the lines that earlier jobs of its core left in L2.</summary>
    Carry = 64,

    /// <summary>Where the order of a job's accesses is known, its reuses and bursts are counted in that order.</summary>
    Trace = 128,

    /// <summary>Traced jobs are followed through time, and only a miss that can happen late in one makes it end later.</summary>
    Course = 256,
    All = Window | Duration | Count | Rate | Refinement | Exclusion | Carry | Trace | Course,
}

/// <summary>The published rules that can give a bound below a run. <c>tsc-paper</c> has all three.</summary>
[Flags]
internal enum UnsafeRules
{
    None = 0,

    /// <summary>Only foreign accesses that overlap the block of an access interfere with it.</summary>
    BlockOverlap = 1,

    /// <summary>Of an event-triggered core's tasks, only the one that interferes most counts.</summary>
    MaximumOverTasks = 2,

    /// <summary>Of blocks that exclude each other in one iteration, only the heaviest independent set counts.</summary>
    MaximumOverExclusive = 4,
    All = BlockOverlap | MaximumOverTasks | MaximumOverExclusive,
}
