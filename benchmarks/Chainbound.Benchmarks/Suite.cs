using System.Runtime.InteropServices;
using Chainbound.Binaries;
using Chainbound.Experiments;
using Chainbound.Experiments.Output;
using Chainbound.Input;
using Chainbound.Model;
using Chainbound.Reports;

namespace Chainbound.Benchmarks;

/// <summary>The most wall time and memory that a row should show: seconds and megabytes, or else multiples.</summary>
internal sealed record Target(double? Wall = null, double? Megabytes = null);

/// <summary>The measurements, each with its target. They write their inputs into <paramref name="work"/>.</summary>
internal sealed class Suite(TaskPool pool, ProcessMeter meter, string work, TextWriter log)
{
    /// <summary>Large enough that the start of the process is a small part of the time.</summary>
    private const int UnitsOfCode = 10;

    private readonly List<string?[]> rows = [];

    public List<string> Failures { get; } = [];

    public static string?[] Row(string name, Usage usage, Target target, bool isRatio = false)
    {
        (string time, string memory) = isRatio ? ("x", "x") : (" s", " MB");
        string?[] wanted = [target.Wall is null ? null : $"{target.Wall}{time}", target.Megabytes is null ? null : $"{target.Megabytes}{memory}"];
        bool missed = usage.Wall > target.Wall || usage.Megabytes > target.Megabytes;
        return
        [
            name, Figure(usage.Wall), Figure(usage.Cpu), isRatio ? $"{usage.Megabytes:0.00}{memory}" : $"{usage.Megabytes:0}{memory}",
            target == new Target() ? null : string.Join(", ", wanted.OfType<string>()), target == new Target() ? null : missed ? "no" : "yes",
        ];

        string Figure(double value) => value < 0.1 ? $"{value:0.000}{time}" : $"{value:0.00}{time}";
    }

    /// <summary>The results as Markdown.</summary>
    public string Run(string example, string[] hard)
    {
        PoolTask[] bySize = [.. pool.Tasks.OrderBy(task => CodeBytes(task.Model.ElfPath))];
        Attempt("the four-core example", name =>
        {
            // This run brings the program's files into memory.
            meter.Once("analyze", example);
            Add(name, meter.Measure("analyze", example), new Target(2, 300));
        });
        Attempt("4 cores x 4 tasks", FourByFour);
        Attempt("wcet of the median program", name => Add(name, MedianWcet(), new Target(0.03)));
        Attempt("wcet of the smallest program", name => Wcet(name, bySize[0], 0.15));
        Attempt("wcet of the largest program", name => Wcet(name, bySize[^1], 0.6));
        Attempt("16 cores x 10 tasks", Large);
        Attempt($"{GivenSystem.Tasks} tasks with given times, {GivenSystem.Chains} chains", Given);
        Attempt("4 cores with 40 preemptive tasks, periods from 1 ms to 1 s", Scheduled);
        Attempt("generated code", Growth);
        Attempt("5,000 integer functions", name => OnRealCaches(name, LargeCode.Integer(work, 5000)));
        Attempt("800 soft-float functions", name => OnRealCaches(name, LargeCode.Float(work, 800)));
        Attempt("--html over analyze, on 2,500 integer functions", Html);
        Attempt("wcet of a nest of ten loops", name => Add(name, meter.Measure("wcet", LargeCode.Nest(work, 10)), new Target(5)));
        Array.ForEach(hard, path => Attempt($"wcet of {Path.GetFileName(path)} with unknown data", name => Hard(name, path)));
        string leftOut = pool.LeftOut.Count == 0 ? "" : $" Left out: {Markdown.Text(string.Join(", ", pool.LeftOut.Select(task => task.File.Name)))}.";
        return $"{Figures.Count(pool.Tasks.Count, "program")} with `data: {pool.Plan.DataName}`, on {Figures.Count(Environment.ProcessorCount, "core")} "
            + $"({RuntimeInformation.RuntimeIdentifier}, {RuntimeInformation.FrameworkDescription}).{leftOut}\n\n"
            + Markdown.Table(new TextTable("", ["measurement", "wall time", "CPU time", "peak memory", "target", "met"], rows), textColumns: 1)
            + string.Concat(Failures.Select(failure => $"\nNot measured: {Markdown.Text(failure)}\n"));
    }

    private static long CodeBytes(string path) => ElfReader.Read(path).Sections.Where(section => section.Executable).Sum(section => (long)section.Size);

    private static Usage Ratio(Usage part, Usage whole) => new(part.Wall / whole.Wall, part.Cpu / whole.Cpu, part.Megabytes / whole.Megabytes);

    private void Attempt(string name, Action<string> measure)
    {
        log.WriteLine($"measuring {name}");
        try
        {
            measure(name);
        }
        catch (MeasurementException failure)
        {
            Failures.Add($"{name}: {failure.Message}");
        }
    }

    private void Add(string name, Usage usage, Target target) => rows.Add(Row(name, usage, target));

    // Each system is run once with each method: the median is over the systems.
    private void FourByFour(string name)
    {
        var cell = new ExperimentCell(4, 4, Trigger.Event, CacheSizes.Default, 0.9m);
        var runs = new List<(Usage Tsc, Usage Tlt)>();
        for (int number = 1; number <= pool.Plan.Sets; number++)
        {
            string system = Write(SetDrawer.Draw(pool, new SetId(cell, number))
                ?? throw new MeasurementException($"no set of the cell {cell.Name} can be drawn"));
            runs.Add((meter.Once("analyze", system), meter.Once("analyze", system, "--method", "tlt")));
        }

        Add($"{name}, median of {Figures.Count(runs.Count, "system")}", Usage.Of(runs.ConvertAll(run => run.Tsc)), new Target(0.5, 500));
        Add("the slowest of them", runs.MaxBy(run => run.Tsc.Wall).Tsc, new Target());
        rows.Add(Row("tsc over tlt on them", Usage.Of(runs.ConvertAll(run => Ratio(run.Tsc, run.Tlt))), new Target(2), isRatio: true));
    }

    private void Wcet(string name, PoolTask task, double seconds) =>
        Add($"{name} ({task.File.Name}, {CodeBytes(task.Model.ElfPath):N0} bytes of code)", meter.Measure(WcetOf(task)), new Target(seconds));

    private Usage MedianWcet()
    {
        List<Usage> runs = [.. pool.Tasks.Select(task => meter.Once(WcetOf(task)))];
        return Usage.Of(runs) with { Megabytes = Usage.Median(runs.Select(run => run.Megabytes)) };
    }

    private string[] WcetOf(PoolTask task)
    {
        string[] facts = task.File.FlowPath is { } path ? ["--flow", path] : [];
        string[] pragmas = pool.Plan.Pragmas ? ["--pragmas"] : [];
        string[] volatiles = pool.Plan.IgnoresVolatile ? ["--ignore-volatile"] : [];
        return ["wcet", task.Model.ElfPath, "--data", pool.Plan.DataName, .. facts, .. pragmas, .. volatiles];
    }

    private void Hard(string name, string program) =>
        Add(name, (meter with { AllowedExit = (int)FailureKind.Unbounded }).Measure("wcet", program), new Target(5));

    private void OnRealCaches(string name, string program) => Add(
        $"{name} on two cores with 2 MiB of L2, {CodeBytes(program):N0} bytes", meter.Measure("analyze", Write(LargeCode.SystemOf(program))),
            new Target(10, 1000));

    private void Html(string name)
    {
        string system = Write(LargeCode.SystemOf(LargeCode.Integer(work, 2500)));
        Usage plain = meter.Measure("analyze", system), withReport = meter.Measure("analyze", system, "--html", Path.Combine(work, "report.html"));
        rows.Add(Row(name, Ratio(withReport, plain), new Target(2), isRatio: true));
    }

    private void Large(string name)
    {
        var target = new Target(30, 2000);
        Add($"{name}, periods from 1 ms to 1 s", meter.Measure("analyze", Write(LargeSystem.Of(pool, coprime: false))), target);
        Add("the same with coprime periods", meter.Measure("analyze", Write(LargeSystem.Of(pool, coprime: true))), target);
    }

    private void Given(string name) => Add(name, meter.Measure("analyze", Write(GivenSystem.Text())), new Target(1));

    private void Scheduled(string name) => Add(name, meter.Measure("analyze", Write(ScheduledSystem.TextOf(pool, work))), new Target(5, 500));

    private void Growth(string name)
    {
        Usage small = Generated(UnitsOfCode);
        rows.Add(Row("ten times the code over once", Ratio(Generated(10 * UnitsOfCode), small), new Target(10, 10), isRatio: true));

        // Two cores run a copy each and are released together, so every stage of the analysis has work.
        Usage Generated(int units)
        {
            string path = GeneratedProgram.Build(work, units);
            var task = new PoolTask(new TaskFile("generated", path, null), new TaskModel("generated", FilePaths.Canonical(path)), 0);
            const int Second = 1_000_000_000;
            Usage usage = meter.Measure("analyze", Write(TaskSet.Of(new Platform { ClockHertz = Second }, Trigger.Event, [[task], [task]], [Second, Second])));
            Add($"{name} on two cores, {CodeBytes(path):N0} bytes", usage, new Target());
            return usage;
        }
    }

    private string Write(TaskSet set) => Write(SystemText.Of(set, work));

    private string Write(string system)
    {
        string path = Path.Combine(work, "system.yaml");
        File.WriteAllText(path, system);
        return path;
    }
}
