using System.Text.Json.Nodes;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Reports;

public sealed class ExplainCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // 63 of the victim's lines are evicted: 44687 cycles against 43175 with a private L2.
    [Fact]
    public void It_says_where_the_cycles_go_who_evicts_what_and_what_could_change() =>
        CommandLine.Run("explain", Cases.PathOf("between-uses.yaml")).Exits(0)
            .Prints("Chain 'victim' on core 0: 44,687 cycles in instance 0")
            .Prints("L2 misses: other cores 1,512 3.4%")
            .Prints("reuser loop main+0x10 20,000 40,000 89.5%")
            .Prints("reuser, work: 62 misses, 1,488 cycles")
            .Prints("core 1, other1/burst, main: 128 lines in sets 0-31")
            .Prints("Keep chain 'other1' (core 1) away")
            .Prints("--chain explains another chain: other1");

    [Fact]
    public void It_is_short_unless_all_is_asked_for()
    {
        string system = Explained.Example("drive/arm.yaml");
        string[] lines = CommandLine.Run("explain", system).Exits(0).Prints("more (--all)").Output.Split('\n');
        string all = CommandLine.Run("explain", system, "--all").Exits(0).Output;

        Assert.InRange(lines.Length, 20, 65);
        Assert.Equal(3, all.Split('\n').Count(line => line.StartsWith("Chain '", StringComparison.Ordinal)));
        Assert.DoesNotContain("(--all)", all, StringComparison.Ordinal);
    }

    [Fact]
    public void It_picks_the_chain_that_misses_its_deadline()
    {
        string late = $"- {{name: late, core: 1, trigger: event, period: 1000, deadline: 30, tasks: [{{name: task, elf: '{Samples.Straight}'}}]}}";
        CommandLine.Run("explain", Explained.System(scratch, Samples.Straight, others: late)).Exits(1)
            .Prints("Chain 'late' on core 1: 33 cycles")
            .Prints("can exceed its deadline of 30 by 3 cycles")
            .Complains("its deadline of 30 cycles cannot be guaranteed");
    }

    // The burst meets only the victim's second instance in every four.
    [Fact]
    public void A_task_is_explained_by_its_own_worst_job()
    {
        string system = scratch.Write("system.yaml", $$"""
            platform: {pipeline: fetch-only}
            chains:
              - name: victim
                core: 0
                trigger: time
                period: 100000
                tasks: [{name: reuser, elf: '{{Cases.PathOf("reuser.elf")}}'}, {name: last, elf: '{{Samples.Straight}}', offset: 60000}]
              - {name: other, core: 1, trigger: event, period: 400000, phase: 100000, tasks: [{name: burst, elf: '{{Cases.PathOf("burst.elf")}}'}]}
            """);
        (JsonNode chain, JsonNode task) = (Explained.Chain(system), Explained.Chain(system, "--task", "reuser"));

        Assert.Equal((0, 43175), (chain.Number("instance"), chain.List("tasks")[0].Number("cycles")));
        Assert.Equal((1, FirstTask("analyze")), (task.Number("instance"), task.Number("cycles")));
        Assert.True(task.Number("cycles") >= FirstTask("simulate"));
        Assert.InRange(task.List("evictions")[0].List("evictors")[0].Number("from_cycle"), 10_000, 10_100);

        long FirstTask(string command) => CommandLine.RunJson(command, system).List("chains")[0].List("tasks")[0].Number("wcet_cycles");
    }

    [Theory]
    [InlineData("there is no chain 'victm'\n  did you mean 'victim'?", "--chain", "victm")]
    [InlineData("there is no task 'xyz'\n  the tasks are reuser, burst", "--task", "xyz")]
    [InlineData("there is no task 'burst' in chain 'victim'", "--chain", "victim", "--task", "burst")]
    public void An_unknown_name_is_refused_with_the_known_ones(string message, params string[] options) =>
        CommandLine.Run(["explain", Cases.PathOf("between-uses.yaml"), .. options]).Exits(2).Complains(message);

    [Fact]
    public void A_method_that_is_not_safe_says_so()
    {
        string system = Explained.System(scratch, Samples.Straight);
        CommandLine.Run("explain", system, "--method", "isolated").Exits(0).Prints("Method isolated (not safe)").Complains("is not safe");
        Assert.False((bool)CommandLine.RunJson("explain", system, "--method", "tsc-paper")["safe"]!);
    }
}
