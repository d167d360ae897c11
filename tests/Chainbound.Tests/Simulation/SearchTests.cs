using System.Text.Json.Nodes;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Simulation;

/// <summary>A call of <c>slow</c> takes more than 1,000 cycles, and all else in a job far less, so a run's length says whether it got there.</summary>
public sealed class SearchTests(SearchTests.Program program) : IClassFixture<SearchTests.Program>
{
    private const long Slow = 1000;

    private readonly Workbench bench = program.Bench;

    [Theory]
    [InlineData("entry: locks")]
    [InlineData("entry: device")]
    [InlineData("entry: passed")]
    [InlineData("entry: ranged, flow: {variables: [{at: level, min: 0, max: 90000}]}")]
    [InlineData("entry: device, ignore_volatile: true, volatile: [{at: port, min: 0, max: 90000}]")]
    public void It_finds_a_path_that_seeded_runs_miss(string task)
    {
        Assert.InRange(Latency(task, "--runs", "300"), 1, Slow);
        Assert.True(Latency(task, "--search", "--budget", "300") > Slow);
    }

    [Theory]
    [InlineData("entry: locks, data: image")]
    [InlineData("entry: locks, init: [boot]")]
    [InlineData("entry: locks, flow: {never: [slow]}")]
    [InlineData("entry: locks, flow: {variables: [{at: second, min: 0, max: 9}]}")]
    [InlineData("entry: ranged, flow: {variables: [{at: level, min: 0, max: 54320}]}")]
    [InlineData("entry: device, ignore_volatile: true, data: image")]
    [InlineData("entry: device, volatile: [{at: port, min: 0, max: 60000}]")]
    [InlineData("entry: passed, flow: {arguments: [{index: 0, min: -5, max: 5}]}")]
    [InlineData("entry: caller, flow: {arguments: [{function: passed, index: 0, min: 0, max: 5}]}")]
    public void It_counts_no_run_that_the_file_forbids(string task) => Assert.InRange(Latency(task, "--search", "--budget", "200", "--no-bound"), 1, Slow);

    [Fact]
    public void It_finds_the_worst_input_of_a_sort()
    {
        long reversed = Latency("entry: sort, data: image, init: [reverse]");

        Assert.Equal(reversed, Latency("entry: sort", "--search", "--budget", "200"));
        Assert.True(Latency("entry: sort") < reversed / 2);
    }

    [Fact]
    public void A_witness_replays_exactly_and_only_where_its_choices_are_open()
    {
        string witness = bench.PathOf("witness.json");
        JsonNode found = JsonNode.Parse(bench.Simulate("entry: locks", "--search", "--witness", witness, "--json").Exits(0).Output)!;

        ToolResult replayed = bench.Simulate("entry: locks", "--replay", witness, "--json").Exits(0);

        JsonNode range = found["search"]!["ranges"]![0]!;
        Assert.Equal(("c", "latency", (long)range["bound_cycles"]!), ((string)range["chain"]!, (string)range["figure"]!, (long)range["longest_cycles"]!));
        Assert.Equal((found["chains"]!.ToJsonString(), ""), (JsonNode.Parse(replayed.Output)!["chains"]!.ToJsonString(), replayed.Error));
        bench.Simulate("entry: locks, data: image", "--replay", witness).Exits(2).Complains("which the system file does not leave open");
        bench.Simulate("entry: locks, flow: {never: [slow]}", "--replay", witness).Exits(2).Complains("is wrong");
        bench.Simulate("entry: sort", "--replay", witness).Exits(0).Complains("cycles in the search, and is");
    }

    [Theory]
    [InlineData("{", "this is not valid JSON")]
    [InlineData("[]", "this is not a witness")]
    [InlineData("""{"version": 1}""", "'hyperperiods' is missing")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{}, {"phases": [{"core": 0.5}]}]}""", "'runs[1].phases[0].core' has to be a whole number")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{"streams": [{"name": "\ud800"}]}]}""", "a text is not Unicode")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{"phases": [{"core": 0, "cycles": 5}, {"core": 0, "cycles": 5}]}]}""", "an earlier item")]
    [InlineData("""{"version": 2}""", "a later release")]
    [InlineData("""{"version": 1, "hyperperiods": 0}""", "have to be at least 1")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{"phases": [{"core": 0, "cycles": 5}]}]}""", "gives core 0 a phase of 5 cycles")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{"first_releases": [{"task": "c/t0", "cycles": 5}]}]}""", "first releases task 't0'")]
    [InlineData("""{"version": 1, "hyperperiods": 1, "runs": [{"values": [{"task": "x", "argument": 0, "bits": "1"}]}]}""", "no task 'x'")]
    public void A_bad_witness_is_refused(string text, string message) =>
        bench.Simulate("entry: locks", "--replay", bench.Write("bad.json", text)).Exits(2).Complains(message);

    [Theory]
    [InlineData("--budget 5", "--budget needs --search")]
    [InlineData("--search --runs 5", "--search chooses its own runs")]
    [InlineData("--replay w.json --seed 5", "--replay cannot be combined with --seed")]
    public void Options_that_do_not_go_together_are_refused(string options, string message) =>
        bench.Simulate("entry: locks", options.Split(' ')).Exits(2).Complains(message);

    /// <summary>By hand: the job takes its 300 cycles, and one of each interrupt: 300 + 70 + 50 + 20.</summary>
    [Fact]
    public void It_brings_sporadic_tasks_and_another_core_s_phase_to_bear_at_once()
    {
        string system = bench.Write("sporadic.yaml", """
            platform: {synchronized: false}
            tasks:
              - {name: a, core: 0, priority: 0, min_interval: 90001, wcet: 70}
              - {name: b, core: 0, priority: 1, min_interval: 70001, wcet: 50}
              - {name: far, core: 1, priority: 0, period: 100000, phase: 7000, wcet: 10}
              - {name: near, core: 0, priority: 2, after: far, wcet: 20}
              - {name: victim, core: 0, priority: 3, period: 100000, phase: 31234, wcet: 300}
            """);
        string witness = bench.PathOf("sporadic.json");

        JsonNode found = CommandLine.RunJson("simulate", system, "--search", "--witness", witness);

        Assert.Equal(440, (int)found["tasks"]![4]!["response_cycles"]!);
        Assert.Equal(found["tasks"]!.ToJsonString(), CommandLine.RunJson("simulate", system, "--replay", witness)["tasks"]!.ToJsonString());
    }

    private long Latency(string task, params string[] options) =>
        (long)JsonNode.Parse(bench.Simulate(task, [.. options, "--json"]).Exits(0).Output)!["chains"]![0]!["latency_cycles"]!;

    public sealed class Program : IDisposable
    {
        internal Workbench Bench { get; } = new($"{Bare.GccArm} -O1", ("t.c", """
            int first, second, level, items[12]; unsigned flags; volatile int port;
            #define APART __attribute__((noipa))
            APART void slow(void) { for (int i = 0; i < 400; i++) __asm__ volatile("nop"); }
            APART void locks(void) { if (first == 0x1234567 && second - 19 == 77777 && (flags & 0x500) == 0x400) slow(); }
            APART void device(void) { if (port == 4242 && port == 66666) slow(); }
            APART void passed(int n) { if (n == 31337) slow(); }
            APART void caller(void) { passed(level); }
            APART void ranged(void) { if (level == 54321) slow(); }
            APART void boot(void) { level = 3; }
            APART void reverse(void) { for (int i = 0; i < 12; i++) items[i] = 12 - i; }
            APART void sort(void) {
                for (int i = 1; i < 12; i++) { int x = items[i], j = i; while (j > 0 && items[j - 1] > x) { items[j] = items[j - 1]; j--; } items[j] = x; }
            }
            int main(void) { return 0; }
            """));

        public void Dispose() => Bench.Dispose();
    }
}
