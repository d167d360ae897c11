namespace Chainbound.Simulation;

/// <summary>
/// What the jobs of one task did, over all runs. An overrun is a job that could not start at its timed release,
/// because the one before it on its core had not ended.
/// </summary>
internal sealed record TaskObservation(string Name, long Jobs, long MinCycles, long MaxCycles, long L2Accesses, long L2Hits, long Overruns);

/// <summary>What the instances of one chain did, over all runs. Every chain has at least one.</summary>
internal sealed record ChainObservation(string Name, long Instances, long MinLatency, long MaxLatency, long MissedDeadlines, IReadOnlyList<TaskObservation> Tasks)
{
    public long L2Accesses => Tasks.Sum(task => task.L2Accesses);

    public long L2Hits => Tasks.Sum(task => task.L2Hits);

    public long Overruns => Tasks.Sum(task => task.Overruns);
}

/// <summary>Chains and tasks are in the system's order.</summary>
internal sealed record SimulationResult(IReadOnlyList<ChainObservation> Chains, int Runs, long Instructions);
