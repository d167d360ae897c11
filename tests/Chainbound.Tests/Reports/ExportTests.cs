using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Chainbound.Reports.Explanations;
using Chainbound.Reports.Exports;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Reports;

public sealed class ExportTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("two-core/system.yaml", "tsc")]
    [InlineData("two-core/system.yaml", "tsc-paper")]
    [InlineData("drive/arm.yaml", "tsc")]
    [InlineData("drive/riscv.yaml", "tlt")]
    public void Glpsol_finds_the_bound_of_every_task(string example, string method)
    {
        string folder = scratch.PathOf("programs/");
        JsonNode result = CommandLine.RunJson("analyze", Explained.Example(example), "--method", method, "--lp", folder);
        var tasks = result.List("chains")
            .SelectMany(chain => chain.List("tasks").Select(task => (File: $"{chain.Text("name")}-{task.Text("name")}.lp", Bound: task.Number("wcet_cycles"))))
            .ToList();

        Assert.Equal(tasks.Count, Directory.GetFiles(folder).Length);
        Assert.All(tasks, task => AssertOptimum(Path.Combine(folder, task.File), task.Bound));
    }

    [Theory]
    [InlineData("median")]
    [InlineData("gearbox")]
    [InlineData("voter")]
    public void Glpsol_finds_the_bound_where_the_path_depends_on_the_input(string program)
    {
        JsonNode result = CommandLine.RunJson("wcet", Explained.Example($"programs/{program}.elf"), "--lp", scratch.PathOf("task.lp"));

        Assert.True(result.Number("bcet_cycles") * 5 < result.Number("wcet_cycles") * 4);
        AssertOptimum(scratch.PathOf("task.lp"), result.Number("wcet_cycles"));
    }

    [Fact]
    public void Glpsol_finds_the_true_latency_of_a_case()
    {
        CommandLine.Run("analyze", Cases.PathOf("between-uses.yaml"), "--lp", scratch.Folder).Exits(0);
        Assert.Equal(44687, Optimum(scratch.PathOf("victim-reuser.lp")));
    }

    [Fact]
    public void Graphviz_draws_each_block_once_with_its_runs()
    {
        string program = Explained.Assembled("li t0, 5\nagain: beqz a0, skip; nop\nskip: addi t0, t0, -1; bnez t0, again; ret");
        CommandLine.Run("wcet", program, "--dot", scratch.PathOf("task.dot")).Exits(0);
        JsonNode graph = JsonNode.Parse(Tool.Check("dot", ["-Tjson0", scratch.PathOf("task.dot")]))!;
        Dictionary<long, string> blocks = graph.List("objects").Where(node => node["pos"] is not null)
            .ToDictionary(node => node.Number("_gvid"), node => node.Text("label")!.Split("\\n")[0]);

        // A taken branch costs two cycles, and the instruction that it skips only one.
        Assert.Equal(
            [
                "main -> main+0x4: 1", "main+0x4 -> main+0x8:", "main+0x4 -> main+0xc: 5",
                "main+0x8 -> main+0xc:", "main+0xc -> main+0x14: 1", "main+0xc -> main+0x4: 4",
            ],
            graph.List("edges").Select(edge => $"{blocks[edge.Number("tail")]} -> {blocks[edge.Number("head")]}:{edge.Text("label")}")
                .Order(StringComparer.Ordinal));
        Assert.Equal(5, blocks.Count);
    }

    [Fact]
    public void Graphviz_draws_a_whole_system_without_a_warning()
    {
        CommandLine.Run("analyze", Explained.Example("drive/arm.yaml"), "--dot", scratch.PathOf("all.dot"), "--method", "isolated").Exits(0);
        string[] texts = Drawn(scratch.PathOf("all.dot"));

        Assert.Superset(new HashSet<string> { "current/sample", "bearings/assess", "calls regulate" }, texts.ToHashSet());
        Assert.Contains(texts, text => text.Contains("is not safe", StringComparison.Ordinal));
    }

    [Fact]
    public void Names_stay_text_and_cannot_leave_the_folder()
    {
        string folder = scratch.PathOf("out/");
        CommandLine.Run("analyze", Explained.OddSystem(scratch), "--dot", folder, "--lp", folder, "--trace", scratch.PathOf("trace.json")).Exits(0);
        string[] graphs = Directory.GetFiles(folder, "*.dot");

        Assert.Equal(3, graphs.Distinct(StringComparer.OrdinalIgnoreCase).Count());
        Assert.Contains($"{Explained.OddName}/{Explained.OddName}", graphs.SelectMany(Drawn));
        Assert.Equal(3, Directory.GetFiles(folder, "*.lp").Count(file => Optimum(file) > 0));
        Assert.Contains(Events(scratch.PathOf("trace.json")), slice => slice.Text("name") == $"{Explained.OddName}/a/b");
    }

    [Theory]
    [InlineData("an LP file holds one task's program, and the system has 2 tasks", "--lp", "one.lp")]
    [InlineData("does not exist", "--dot", "no/such/")]
    [InlineData("two options would write", "--html", "same", "--csv", "same")]
    [InlineData("it is not the name of a file", "--trace", "folder/")]
    public void A_path_that_cannot_serve_is_refused_and_nothing_is_written(string message, params string[] options)
    {
        string[] paths = Array.ConvertAll(options, word => word.StartsWith('-') ? word : scratch.PathOf(word));
        CommandLine.Run(["analyze", Cases.PathOf("fits.yaml"), .. paths]).Exits(2).Complains(message);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Theory]
    [InlineData("four-core/system.yaml", 100)]
    [InlineData("drive/arm.yaml", 200)]
    public void In_the_trace_every_simulated_job_lies_in_a_window_and_no_slices_of_a_thread_overlap(string example, int megahertz)
    {
        Explainer explainer = Explained.Of(Explained.Example(example));
        JsonNode[] events = Events(scratch.Write("trace.json", TraceExport.Of(explainer, SampleRun.Of(explainer))));
        var slices = events.Where(slice => slice.Text("ph") == "X").Select(slice => (
            Kind: slice.Text("cat"), Name: slice.Text("name"), Thread: slice.Number("tid"),
                Start: (decimal)slice["ts"]!, End: (decimal)slice["ts"]! + (decimal)slice["dur"]!,
            Cycle: slice["args"]!.Number("from_cycle"))).ToList();

        Assert.Equal(slices.Count(slice => slice.Kind == "job"), slices.Count(slice => slice.Kind == "run"));
        Assert.All(slices.Where(slice => slice.Kind == "run"), run =>
            Assert.Contains(slices, job => job.Kind == "job" && job.Name == run.Name && job.Start <= run.Start && run.End <= job.End));
        Assert.All(slices, slice => Assert.Equal(slice.Cycle, slice.Start * megahertz));
        Assert.Contains(slices, slice => slice.Kind == "code");
        foreach (var thread in slices.GroupBy(slice => slice.Thread))
        {
            Assert.Single(events, name => name.Text("name") == "thread_name" && name.Number("tid") == thread.Key);
            Assert.All(thread.Zip(thread.Skip(1)), pair => Assert.True(pair.First.End <= pair.Second.Start));
        }
    }

    [Fact]
    public void A_run_is_cut_short_for_a_long_hyperperiod_and_left_out_for_a_long_job()
    {
        string coprime = $"- {{name: other, core: 1, trigger: event, period: 9_999_991, tasks: [{{name: task, elf: '{Samples.Straight}'}}]}}";
        Assert.InRange(SampleRun.Of(Explained.Of(Explained.System(scratch, Samples.Straight, others: coprime))).Jobs.Count, 1000, 5000);

        SampleRun run = SampleRun.Of(Explained.Of(Cases.PathOf("fits.yaml")), mostInstructions: 10_000);
        Assert.Null(run.Result);
        Assert.Contains("more than 10,000 instructions", run.Omission, StringComparison.Ordinal);
    }

    private static JsonNode[] Events(string file) => JsonNode.Parse(File.ReadAllText(file))!.List("traceEvents");

    private static string[] Drawn(string file)
    {
        ToolResult result = Tool.Run("dot", ["-Tsvg", file]);
        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        string picture = result.Output[result.Output.IndexOf("<svg", StringComparison.Ordinal)..];
        return [.. XDocument.Parse(picture).Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value)];
    }

    /// <summary>The analysis stops within one part in 2000 of a possible path, and the file says where it did.</summary>
    private void AssertOptimum(string file, long bound)
    {
        bool exact = File.ReadAllText(file).Contains($"bound: {bound} cycles, which is the optimum", StringComparison.Ordinal);
        Assert.InRange(Optimum(file), exact ? bound : bound - (bound / 2000), bound);
    }

    // The solution has the line "s mip ROWS COLUMNS STATUS OBJECTIVE", where the status "o" means optimal.
    private long Optimum(string file)
    {
        string solution = scratch.PathOf("solution.txt");
        Tool.Check("glpsol", ["--lp", file, "--tmlim", "60", "--write", solution]);
        string[] summary = File.ReadLines(solution).Single(line => line.StartsWith("s mip", StringComparison.Ordinal)).Split(' ');
        Assert.Equal("o", summary[4]);
        return long.Parse(summary[5], CultureInfo.InvariantCulture);
    }
}
