using System.Text.Json.Nodes;
using Chainbound.Cli;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;
using static Chainbound.Tests.Cli.CommandLine;
using static Chainbound.Tests.Tuning.Rivals;

namespace Chainbound.Tests.Tuning;

public sealed class TuneCommandTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly string system;

    public TuneCommandTests() =>
        system = Write(scratch, "", Chain("x", 0, "trigger: time, period: 40ms, deadline: 5ms", "ab"), Chain("y", 1, "trigger: event, period: 40ms", "c"));

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("two-core/system.yaml")]
    [InlineData("firmware/system.yaml")]
    [InlineData("drive/riscv.yaml")]
    public void Before_and_after_are_what_analyze_gives_and_the_new_file_simulates_on_time(string example)
    {
        (string input, string output) = (Repository.PathOf($"examples/{example}"), scratch.PathOf("tuned.yaml"));

        JsonNode result = RunJson("tune", input, "--out", output, "--budget", "12");

        Assert.Equal(RunJson("analyze", input).ToString(), result["before"]!.ToString());
        Assert.Equal(RunJson("analyze", output).ToString(), result["after"]!.ToString());
        Assert.Equal(output, (string?)result["file"]);
        Run("simulate", output, "--runs", "3").Exits(0);
    }

    [Fact]
    public void It_says_what_to_change_and_writes_beside_the_input_without_replacing_anything()
    {
        string text = File.ReadAllText(system);

        Run("tune", system, "--no-phases", "--pin", "x.load_offset", "--tick", "0.5ms").Exits(0)
            .Prints("4,950 4.95 ms").Prints("5,000 may miss deadline ok").Prints("x t1 offset 7,202 2,500 2.5 ms")
            .Prints("c.elf y 0x0 0x40 0x40").Prints("multiple of 0x100").Prints($"Wrote {scratch.PathOf("system.tuned.yaml")}");
        Run("tune", system).Exits(0).Prints("system.tuned-2.yaml");

        Assert.Equal(text, File.ReadAllText(system));
        Run("analyze", scratch.PathOf("system.tuned.yaml")).Exits(0);
    }

    [Theory]
    [InlineData("--no-phases", "offset load_offset")]
    [InlineData("--no-placement", "phase offset")]
    [InlineData("--no-phases --pin a.elf --pin x.t1.load_offset --pin y.t0", "offset")]
    [InlineData("--no-offsets --no-placement", "phase")]
    public void Only_the_levers_that_are_left_are_used(string options, string keys)
    {
        Write(scratch, "", Chain("x", 0, "trigger: time, period: 40ms", "abb"), Chain("y", 1, "trigger: event, period: 40ms", "c"));

        JsonArray changes = RunJson(["tune", system, .. options.Split(' ')])["changes"]!.AsArray();

        Assert.Equal(keys.Split(' ').Order(), changes.Select(change => (string)change!["key"]!).Distinct().Order());
    }

    [Fact]
    public void If_nothing_helps_it_says_so_and_writes_only_a_file_that_was_asked_for()
    {
        Write(scratch, "", Chain("x", 0, "trigger: event, period: 40ms", "ab"));
        string copy = scratch.Write("elsewhere/copy.yaml", "old");

        Run("tune", system).Exits(0).Prints("Nothing helps").Prints("No file was written");
        Run("tune", system, "--out", copy).Exits(0).Prints("Nothing helps").Prints("means the same");

        Assert.Equal([system], Directory.GetFiles(scratch.Folder, "*.yaml"));
        Assert.Equal(RunJson("analyze", system).ToString(), RunJson("analyze", copy).ToString());
    }

    [Fact]
    public void A_deadline_out_of_reach_fails_and_the_best_system_is_still_written()
    {
        Write(scratch, "", Chain("x", 0, "trigger: time, period: 40ms, deadline: 4ms", "ab"));

        Run("tune", system).Exits(1).Complains("system.tuned.yaml:3:").Complains($"it can take {2 * Undisturbed}").Complains("tuning found no cure");
        Run("analyze", scratch.PathOf("system.tuned.yaml")).Exits(1);
    }

    [Theory]
    [InlineData("--out", "system.yaml", "would overwrite the input")]
    [InlineData("--out", "link.yaml", "would overwrite the input")]
    [InlineData("--out", "a.elf", "would overwrite the input")]
    [InlineData("--out", "missing/out.yaml", "does not exist")]
    [InlineData("--pin", "x.phse", "did you mean 'x.phase'?")]
    [InlineData("--pin", "y.t0.offset", "nothing called")]
    [InlineData("--tick", "0", "too small")]
    [InlineData("--tick", "1.5us", "not a whole number")]
    [InlineData("--budget", "0", "too small")]
    public void A_bad_option_is_refused_and_nothing_is_written(string option, string value, string message)
    {
        File.CreateSymbolicLink(scratch.PathOf("link.yaml"), system);
        string[] files = Directory.GetFiles(scratch.Folder);

        Run("tune", system, option, option == "--out" ? scratch.PathOf(value) : value).Exits(2).Complains(message);

        Assert.Equal(files, Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public void An_interrupted_search_writes_nothing()
    {
        Run(terminal => App.Run(["tune", system], terminal, new CancellationToken(canceled: true))).Exits(130);

        Assert.Equal([system], Directory.GetFiles(scratch.Folder, "*.yaml"));
    }
}
