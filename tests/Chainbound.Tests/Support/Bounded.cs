using Chainbound.Input;
using Chainbound.Interference;
using Chainbound.Latency;
using Chainbound.Model;

namespace Chainbound.Tests.Support;

/// <summary>Builds and bounds small systems from the programs of tests/cases.</summary>
internal static class Bounded
{
    private static readonly TaskLibrary Library = new();

    public static Platform FetchOnly { get; } = new() { Pipeline = PipelineKind.FetchOnly };

    public static SystemModel Case(string name) => SystemFile.Read(Cases.PathOf($"{name}.yaml"));

    public static TaskModel Task(string program) => new(program, Cases.PathOf($"{program}.elf"));

    public static ChainModel Chain(int core, long period, params string[] programs) => new($"chain{core}", core, Trigger.Event, period, [.. programs.Select(Task)]);

    public static SystemAnalysis Prepare(SystemModel system) => SystemAnalysis.Prepare(system, Library);

    /// <summary>The latency of the first chain.</summary>
    public static long Latency(SystemModel system, Method method = Method.Tsc, Rules rules = Rules.All) => Prepare(system).Bound(method, rules).Chains[0].Latency;
}
