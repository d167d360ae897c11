using System.Globalization;
using System.Text.Json;
using Chainbound.Input;
using Chainbound.Model;
using Chainbound.Simulation;
using Chainbound.Simulation.Search;

namespace Chainbound.Reports;

/// <summary>Reads a witness for one system, and refuses any choice that the system file does not leave open.</summary>
internal sealed class WitnessReader
{
    private const string Remedy = "write a witness for this system with 'chainbound simulate --search --witness FILE'";

    private readonly string path;
    private readonly SystemModel system;
    private readonly List<Scenario> scenarios = [];
    private readonly List<(string Figure, long Cycles)> shown = [];

    /// <summary>The witness says how long a run is, and <paramref name="options"/> all else.</summary>
    public WitnessReader(string path, SystemModel system, SimulationOptions options)
    {
        (this.path, this.system) = (path, system);
        try
        {
            using var document =
                JsonDocument.Parse(TextOf(path), new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            var root = new WitnessPart(document.RootElement, "", message => Refuse(message));
            Require(root.Long("version") <= JsonText.Version, "this witness was written by a later release of Chainbound");
            Options = options with { Hyperperiods = root.Int("hyperperiods"), MaxCycles = root.Has("max_cycles") ? root.Long("max_cycles") : null };
            Require(Options is { Hyperperiods: > 0, MaxCycles: null or > 0 }, "'hyperperiods' and 'max_cycles' have to be at least 1");
            scenarios.AddRange(root.Items("runs").Select(ScenarioOf));
            Require(scenarios.Count > 0, "this witness has no runs");
        }
        catch (JsonException failure)
        {
            throw Refuse("this is not valid JSON", new SourcePosition(path, (int)(failure.LineNumber ?? 0) + 1, (int)(failure.BytePositionInLine ?? 0) + 1));
        }
        catch (InvalidOperationException)
        {
            // Only a text with half of a surrogate pair gets so far.
            throw Refuse("this is not valid JSON: a text is not Unicode");
        }
    }

    public SimulationOptions Options { get; }

    public static string NameOf(Goal goal, SystemModel system) => $"{SearchJson.NameOf(goal.Figure)} of {SearchJson.SubjectOf(goal, system)}";

    public SimulationResult Replay(ScenarioRunner runner)
    {
        foreach ((int index, Scenario scenario) in scenarios.Index())
        {
            Check(scenario, runner, $"run {index + 1}");
        }

        return runner.Replay(scenarios);
    }

    /// <summary>A warning for each figure that the replay has, and that is not what the search found.</summary>
    public IEnumerable<Diagnostic> Differences(SimulationResult result) =>
        from goal in Goal.AllOf(system)
        join found in shown on NameOf(goal, system) equals found.Figure
        let now = goal.In(result, system)
        where now != found.Cycles
        select new Diagnostic(
            new SourcePosition(path),
                $"the {found.Figure} was {found.Cycles} cycles in the search, and is {now?.ToString(CultureInfo.InvariantCulture) ?? "not seen"} now",
            "the system, a program or Chainbound has changed since, so another run may be the longest now")
        { Severity = Severity.Warning };

    // A witness of large arrays passes the limit on files that people write.
    private static string TextOf(string path) =>
        File.Exists(path) && new FileInfo(path).Length > InputLimits.FileBytes ? File.ReadAllText(path) : TextFile.Read(path);

    private static long Cycles(WitnessPart owner) => owner.Long("cycles");

    private static StreamChoice StreamOf(WitnessPart stream) =>
        new(stream.Long("seed"), stream.Choices("edits", edit => edit.Int("draw"), edit => edit.Bits("bits")));

    private Scenario ScenarioOf(WitnessPart run)
    {
        shown.AddRange(run.Items("shows").Select(figure => (figure.Text("figure"), Cycles(figure))));
        return new Scenario
        {
            Phases = run.Choices("phases", phase => phase.Int("core"), Cycles),
            FirstReleases = run.Choices("first_releases", TaskOf, Cycles),
            Streams = run.Choices("streams", stream => stream.Text("name"), StreamOf),
            Values = run.Choices("values", ValueOf, value => value.Bits("bits")),
        };
    }

    private int TaskOf(WitnessPart owner)
    {
        string label = owner.Text("task");
        int task = Enumerable.Range(0, system.Tasks.Count).FirstOrDefault(index => SearchJson.LabelOf(system, index) == label, -1);
        return task >= 0 ? task : throw Refuse($"the system has no task {Problems.Quote(label)}");
    }

    private OpenValue ValueOf(WitnessPart value)
    {
        if (value.Has("argument"))
        {
            return new ArgumentValue(TaskOf(value), value.Has("runnable") ? value.Int("runnable") : 0, value.Int("argument"));
        }

        (bool isRead, int size) = (value.Has("volatile"), value.Int("size"));
        ulong address = value.Bits(isRead ? "volatile" : "variable");
        Require(size is >= 1 and <= sizeof(ulong) && address <= ulong.MaxValue - sizeof(ulong),
            $"{size} bytes at 0x{address:x} are not a number of 1 to 8 bytes");
        return isRead
            ? new ReadValue(TaskOf(value), address, size, value.Has("read") ? value.Int("read") : null)
            : new StartValue(TaskOf(value), address, size);
    }

    private void Check(Scenario scenario, ScenarioRunner runner, string run)
    {
        foreach ((int core, long phase) in scenario.Phases)
        {
            Require(phase >= 0 && phase < runner.OpenPhases.GetValueOrDefault(core),
                $"{run} gives core {core} a phase of {phase} cycles, which the system file does not allow");
        }

        foreach ((int task, long first) in scenario.FirstReleases)
        {
            Require(system.Tasks[task].Arrival is SporadicArrival sporadic && first >= 0 && first <= (sporadic.MaxInterval ?? long.MaxValue),
                $"{run} first releases task '{system.Tasks[task].Name}' in cycle {first}, which the system file does not allow");
        }

        foreach (OpenValue value in scenario.Values.Keys.Where(value => !runner.Open.Allows(value)))
        {
            string what = value switch
            {
                StartValue start => $"the variable at 0x{start.Address:x}",
                ReadValue read => $"a read of 0x{read.Address:x}",
                _ => $"argument {((ArgumentValue)value).Index}",
            };
            throw Refuse($"{run} sets {what} of task '{system.Tasks[value.Task].Name}', which the system file does not leave open");
        }
    }

    private void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw Refuse(message);
        }
    }

    private ChainboundException Refuse(string message, SourcePosition? position = null) =>
        new(FailureKind.BadInput, new Diagnostic(position ?? new SourcePosition(path), message, Remedy));
}
