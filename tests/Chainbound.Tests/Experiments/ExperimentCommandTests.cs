using System.Globalization;
using System.Text.Json.Nodes;
using Chainbound.Experiments;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Experiments;

public sealed class ExperimentCommandTests
{
    private const string OneCell = "--cores 2 --tasks 1 --l1 256 --utilisation 0.9";

    [Fact]
    public void The_figures_are_those_that_one_can_count_by_hand()
    {
        using var folder = new TaskFolder(10);

        // 1,289 instructions and 162 L2 accesses, of which only the first to each of 18 lines misses: 2,531 of 5,987 cycles.
        folder.Run($"{OneCell} --sets 1 --out @out").Exits(0)
            .Prints("2 0.9 1 event 256 B 4 KiB 1 42.3 (42) 42.3 (42) 42.3 (42) 42.3 (42) 42.3 (42) 42.3 (42)")
            .Prints("2 0.9 1 event 256 B 4 KiB 1 88.9 (89) 88.9 (89) 88.9 (89) 88.9 (89) 94.4 (94) 94.4 (94)")
            .Prints("tsc-paper is not safe: the simulated latency was above its bound for 0 of 2 chains");
        Assert.Equal(
            ["nct true 5987 0", "tlt true 2531 144", "tsc-paper false 2531 144", "tsc true 2531 144", "isolated false 2531 144",
                "simulated-all-miss  5987 0", "simulated-private  2531 306", "simulated  2531 306"],
            folder.Rows("out").Where(row => row["core"] == "1").Select(row => $"{row["method"]} {row["safe"]} {row["latency_cycles"]} {row["l2_hits"]}"));
        Assert.Contains("| 2 | 0.9 | 1 | event | 256 B | 4 KiB | 1 | 42.3 (42) |", File.ReadAllText(folder.Beside("out/summary.md")), StringComparison.Ordinal);
    }

    [Fact]
    public void A_private_L2_hides_the_interference_that_a_shared_one_shows()
    {
        using var folder = new TaskFolder(10);

        // The loop fills an L2 of 512 bytes. Two in step evict each line before its reuse, as a second copy is no shared code.
        folder.Run($"{OneCell} --l2 512 --sets 1 --out @out").Exits(0)
            .Prints("isolated is not safe: the simulated latency was above its bound for 2 of 2 chains");

        Assert.Equal(["2531", "5987"],
            folder.Rows("out").Where(row => row["core"] == "0" && row["method"] is "simulated" or "simulated-private").Select(row => row["latency_cycles"]));
    }

    [Fact]
    public void The_cap_shortens_a_simulation_but_not_below_the_longest_chain()
    {
        using var folder = new TaskFolder(2, 2000);

        folder.Run($"{OneCell} --sets 1 --max-cycles 1 --methods nct --out @out").Exits(0);

        Dictionary<string, string>[] rows = folder.Rows("out");
        long period = Number(rows.First(row => row["programs"] == "sweep2")["period_cycles"]);
        Assert.Equal(1, Jobs(2000, "simulated"));
        Assert.Equal(1, Jobs(2, "simulated-private"));
        Assert.Equal((TaskFolder.AllMiss(2000) + period - 1) / period, Jobs(2, "simulated"));

        long Jobs(int sweeps, string run) =>
            Number(rows.Single(row => row["programs"] == $"sweep{sweeps}" && row["method"] == run)["l2_accesses"]) / TaskFolder.L2Accesses(sweeps);
    }

    [Fact]
    public void Programs_that_cannot_be_bounded_are_listed_and_left_out()
    {
        using var folder = new TaskFolder(10);
        folder.Add("endless", Samples.Counted);
        folder.Add("annotated", Samples.Counted, "loops: [{at: again, max: 5}]");
        folder.Add("misspelt", Samples.Counted, "lops: []");
        File.WriteAllText(folder.Beside("tasks/cut.elf"), "\u007fELF");
        File.Copy(Samples.Straight, folder.Beside("tasks/bare"));

        folder.Run($"{OneCell} --sets 1").Exits(0).Complains("warning: 'endless' is left out")
            .Complains("misspelt.flow.yaml:1:1: warning: 'misspelt' is left out")
            .Prints("Drawn from 3 programs. Left out: cut, endless, misspelt.");
        folder.Run($"{OneCell} --sets 1 --data image").Exits(0).Prints("Drawn from 4 programs. Left out: cut, misspelt.");
    }

    [Fact]
    public void A_folder_without_a_usable_program_is_refused()
    {
        using var folder = new TaskFolder();

        CommandLine.Run("experiment", folder.Beside("nowhere")).Exits(2).Complains("does not exist");
        folder.Run(OneCell).Exits(2).Complains("holds no ELF file");
        folder.Add("endless", Samples.Counted);
        folder.Run(OneCell).Exits(3).Complains("can be bounded");
    }

    [Fact]
    public void A_run_above_a_safe_bound_is_a_defect_also_when_it_is_read_back()
    {
        using var folder = new TaskFolder();
        folder.Add("understated", Samples.Counted, "loops: [{at: again, max: 2}]");

        // Five iterations take 42 cycles, and two 36.
        Assert.All(Enumerable.Range(0, 2), _ => folder.Run($"{OneCell} --sets 1 --out @out").Exits(70).Complains("took 42 cycles, above its nct bound of 36"));
        Assert.Contains("## Defects", File.ReadAllText(folder.Beside("out/summary.md")), StringComparison.Ordinal);
        folder.Run($"{OneCell} --sets 1 --no-simulation").Exits(0);
    }

    [Fact]
    public void A_program_that_faults_in_the_simulator_keeps_its_bounds()
    {
        using var folder = new TaskFolder();
        folder.Add("stray", TaskFolder.Program("lw t0, 16(zero); ret"));

        folder.Run($"{OneCell} --sets 2 --methods tsc --out @out").Exits(0).Complains("could not be simulated").Complains("loads from 0x10");

        Assert.Equal(["nct", "tsc"], folder.Rows("out").Select(row => row["method"]).Distinct());
    }

    [Fact]
    public void A_cell_that_cannot_be_filled_is_reported()
    {
        // One takes 1.5 times as long as the other, and no two periods are in such a ratio.
        using var folder = new TaskFolder(20, 30);

        folder.Run($"{OneCell} --sets 1").Exits(2).Complains("no set could be drawn");
        folder.Run("--cores 1,2 --tasks 1 --l1 256 --utilisation 0.9 --sets 1").Exits(0)
            .Complains("the cell 2x1-event-256-4096-0.9 cannot be filled: it lacks 1 of 1 set")
            .Prints("2 0.9 1 event 256 B 4 KiB 0 - -");
    }

    [Theory]
    [InlineData("--data image")]
    [InlineData("--pragmas")]
    public void A_written_system_gives_analyze_the_same_bounds(string option)
    {
        // With unknown data, the first loop needs the pragma and the second the flow file.
        const string Source = """
            int first = 3, second = 4;
            volatile int sink;
            int main(void) {
                _Pragma("loopbound min 0 max 8")
                for (int i = 0; i < first; i++) { sink = i; }
                for (int i = 0; i < second; i++) { sink = i; }
                return 0;
            }
            """;
        using var folder = new TaskFolder();
        folder.Add("it's \"odd\": #1", Compiler.C(Source, Target.Rv32Im, "-O0 -g"), "flow: {variables: [{at: second, min: 0, max: 6}]}");

        folder.Run($"--cores 2 --tasks 2 --trigger time --l2 512 --utilisation 0.9 --sets 1 --methods tsc {option} --out @out --systems @out/systems").Exits(0);

        JsonArray chains = CommandLine.RunJson("analyze", folder.Beside("out/systems/2x2-time-256-512-0.9-001.yaml"))["chains"]!.AsArray();
        Assert.Equal(folder.Rows("out").Where(row => row["method"] == "tsc").Select(row => row["latency_cycles"]),
            chains.Select(chain => chain!["latency_cycles"]!.ToString()));
    }

    [Fact]
    public void The_ablation_has_a_column_for_each_rule_that_is_on()
    {
        const string Cell = "--cores 2 --tasks 2 --trigger event --l2 1K --utilisation 0.9 --sets 3 --no-simulation";
        using var folder = TaskFolder.Varied();
        string[] rules = Array.ConvertAll(Series.SingleRules, Series.NameOf);

        folder.Run($"{Cell} --methods tlt --without carry --ablation --out @some").Exits(0).Prints("sets tsc-without-carry no window no duration");
        folder.Run($"{Cell} --methods tsc --out @all").Exits(0);
        folder.Run($"{Cell} --methods tsc --without {string.Join(',', rules)} --out @none").Exits(0);

        // Beside nct, tlt and tsc, as in the folders that are stored: none for carry, which is off, and none for the course.
        Assert.Equal(3 + rules.Length - 2, folder.Rows("some").DistinctBy(row => row["method"]).Count());
        Assert.True(Total("all") < Total("none"));

        long Total(string results) => folder.Rows(results).Where(row => row["method"] != "nct").Sum(row => Number(row["latency_cycles"]));
    }

    [Fact]
    public void The_manual_names_every_rule() =>
        Assert.All(Series.SingleRules,
            rule => Assert.Contains($"`{Series.NameOf(rule)}`", File.ReadAllText(Repository.PathOf("docs/experiment.md")), StringComparison.Ordinal));

    [Theory]
    [InlineData("--cores 0", "too small")]
    [InlineData("--tasks 1,,2", "takes one value")]
    [InlineData("--l2 3000", "not a power of two")]
    [InlineData("--l1 64", "the least is 128")]
    [InlineData("--utilisation 90", "is not a utilisation")]
    [InlineData("--utilisation 0.1", "is not a utilisation")]
    [InlineData("--without windw", "did you mean 'window'")]
    [InlineData("--methods tcs", "did you mean 'tsc'")]
    [InlineData("--sets 1000000", "more than 1,000,000 sets")]
    [InlineData("--shard 3/2 --out @out", "is not a shard")]
    [InlineData("--shard 1/2", "needs --out")]
    [InlineData("--out @tasks", "holds files that no experiment made")]
    [InlineData("--out @tasks/sweep2.elf", "it is not a folder")]
    public void Wrong_options_are_explained(string options, string message)
    {
        using var folder = new TaskFolder(2);

        Assert.Equal("", folder.Run(options).Exits(2).Complains(message).Output);
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
}
