using System.Numerics;
using Chainbound.Benchmarks;
using Chainbound.Binaries;
using Chainbound.Experiments;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Experiments;

public sealed class BenchmarkTests
{
    [Fact]
    public void The_peak_memory_is_that_of_each_process_alone()
    {
        var meter = new ProcessMeter("dd", Runs: 1);

        // dd fills one buffer of the block's size.
        Assert.InRange(meter.Measure("if=/dev/zero", "of=/dev/null", "count=1", "bs=200000000").Megabytes, 200, 220);
        Assert.InRange(meter.Measure("if=/dev/zero", "of=/dev/null", "count=1", "bs=100000000").Megabytes, 100, 120);
    }

    [Fact]
    public void A_command_that_fails_gives_no_figure() =>
        Assert.Equal("error: exit code 1", Assert.Throws<MeasurementException>(() => new ProcessMeter("false", Runs: 1).Measure()).Message);

    [Fact]
    public void A_command_that_fails_as_it_may_gives_a_figure() =>
        Assert.InRange((new ProcessMeter("false", Runs: 1) with { AllowedExit = 1 }).Measure().Megabytes, 0.1, 100);

    [Theory]
    [InlineData(1.0, 500, "yes")]
    [InlineData(1.1, 100, "no")]
    [InlineData(0.5, 501, "no")]
    public void A_target_is_met_only_in_both_time_and_memory(double seconds, double megabytes, string met) =>
        Assert.EndsWith($"|1 s, 500 MB|{met}", string.Join('|', Suite.Row("", new Usage(seconds, 9, megabytes), new Benchmarks.Target(1, 500))),
            StringComparison.Ordinal);

    [Fact]
    public void Generated_code_grows_with_its_units_and_needs_no_flow_facts()
    {
        using var scratch = new Scratch();
        (string small, string large) = (GeneratedProgram.Build(scratch.Folder, 1), GeneratedProgram.Build(scratch.Folder, 10));

        Assert.InRange(Code(large) / Code(small), 9, 11);
        Cli.CommandLine.RunJson("wcet", small);

        static double Code(string path) => ElfReader.Read(path).Sections.Single(section => section.Name == ".text").Size;
    }

    [Fact]
    public void The_large_programs_and_the_nest_need_no_flow_facts()
    {
        using var scratch = new Scratch();
        string[] programs = [LargeCode.Integer(scratch.Folder, 21), LargeCode.Float(scratch.Folder, 1), LargeCode.Nest(scratch.Folder, 2)];

        Assert.All(programs, program =>
            Assert.Equal(2, Cli.CommandLine.RunJson("analyze", scratch.Write("system.yaml", LargeCode.SystemOf(program)))["chains"]!.AsArray().Count));
    }

    [Fact]
    public void The_scheduled_system_has_every_period_on_each_core_and_keeps_its_deadlines()
    {
        using var folder = new TaskFolder(2, 3, 20, 2000);
        using var scratch = new Scratch();

        string system = scratch.Write("system.yaml", ScheduledSystem.TextOf(folder.Pool(), scratch.Folder));

        Assert.All(Chainbound.Input.SystemFile.Read(system).Tasks.GroupBy(task => task.Core),
            core => Assert.Equal(9, core.DistinctBy(task => task.Arrival.LeastInterval).Count()));
        Assert.Equal(40, Cli.CommandLine.RunJson("analyze", system, "--method", "nct")["tasks"]!.AsArray().Count);
    }

    [Fact]
    public void The_large_systems_fit_their_periods_which_span_a_thousandfold_or_are_coprime()
    {
        using var folder = new TaskFolder(2, 3, 20, 2000);
        TaskPool pool = folder.Pool();
        (SystemModel round, SystemModel coprime) = (LargeSystem.Of(pool, coprime: false).System, LargeSystem.Of(pool, coprime: true).System);

        Assert.Equal([1, 2, 5, 10, 20, 50, 100, 200, 1000],
            round.CyclicChains.Select(chain => 1000 * chain.Period / round.Platform.ClockHertz!.Value).Distinct());
        Assert.Equal(160, round.CyclicChains.SelectMany(chain => chain.Tasks).DistinctBy(task => task.Image).Count());
        Assert.All(round.CyclicChains.Concat(coprime.CyclicChains),
            chain => Assert.InRange(chain.Tasks.Sum(task => TaskFolder.AllMiss(TaskFolder.SweepsOf(task.Name))), 1, chain.Period));
        Assert.Equal(
            16, coprime.CyclicChains.SelectMany(left => coprime.CyclicChains.Select(right => BigInteger.GreatestCommonDivisor(left.Period, right.Period)))
            .Count(divisor => divisor > 1));
    }
}
