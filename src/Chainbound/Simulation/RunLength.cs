using System.Numerics;
using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>How many cycles' worth of releases a run holds, after the largest phase.</summary>
internal static class RunLength
{
    // Leaves room for phases, offsets and the last jobs.
    private const long Longest = long.MaxValue / 4;

    public static long Of(SystemModel system, Schedule schedule, SimulationOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Hyperperiods, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MaxCycles ?? 1, 1);
        BigInteger hyperperiod = schedule.Cores.Aggregate(BigInteger.One, (all, core) => all / BigInteger.GreatestCommonDivisor(all, core.Period) * core.Period);
        BigInteger length = hyperperiod * options.Hyperperiods;
        length = options.MaxCycles is { } cap ? BigInteger.Min(length, cap) : length;
        BigInteger end = length + schedule.Cores.Max(core => core.Phase);
        BigInteger jobs = schedule.Cores.Aggregate(BigInteger.Zero, (sum, core) => sum + ((end - core.Phase + core.Period - 1) / core.Period * core.Steps.Count));
        if (jobs <= options.MaxJobsPerRun && end <= Longest)
        {
            return (long)length;
        }

        throw new ChainboundException(FailureKind.BadInput, new Diagnostic(
            system.Files.Count > 0 ? new SourcePosition(system.Files[0]) : null,
            $"a run of {end:N0} cycles and {jobs:N0} jobs is too long to simulate",
            $"the hyperperiod, the least common multiple of the periods, is {hyperperiod:N0} cycles, and a run can hold {options.MaxJobsPerRun:N0} jobs",
            "shorten the run with --max-cycles, or choose periods that divide each other"));
    }
}
