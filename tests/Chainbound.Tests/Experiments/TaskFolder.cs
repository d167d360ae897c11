using Chainbound.Experiments;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Experiments;

/// <summary>A folder of programs whose cycles on fetch-only can be counted by hand.</summary>
internal sealed class TaskFolder : IDisposable
{
    private readonly Scratch scratch = new();

    /// <summary>The program "sweepN" has a line before and a line after a loop of 16 lines, which runs N times.</summary>
    public TaskFolder(params int[] sweeps)
    {
        Directory.CreateDirectory(Path);
        Array.ForEach(sweeps, count =>
            Add($"sweep{count}", Program($"li t0, {count}\n.balign 32\nagain:\n.rept 126\nnop\n.endr\naddi t0, t0, -1\nbnez t0, again\nret")));
    }

    public string Path => Beside("tasks");

    public static TaskFolder Varied() => new(2, 3, 4, 5, 7, 9, 12, 20);

    public static string Program(string body) =>
        Compiler.Assembly($".option norelax\n.text\n.balign 32\n.globl main\n.type main, @function\nmain: {body}\n", Target.Rv32Im);

    /// <summary>Twice the 256 bytes of L1, so every line of every iteration goes to L2.</summary>
    public static long L2Accesses(int sweeps) => 2 + (16 * sweeps);

    public static long AllMiss(int sweeps) => 9 + (128 * sweeps) + (29 * L2Accesses(sweeps));

    public static int SweepsOf(string name) => int.Parse(name["sweep".Length..].Split('#')[0], System.Globalization.CultureInfo.InvariantCulture);

    public string Beside(string name) => scratch.PathOf(name);

    public void Add(string name, string program, string? facts = null)
    {
        File.Copy(program, Beside($"tasks/{name}.elf"));
        if (facts is not null)
        {
            scratch.Write($"tasks/{name}.flow.yaml", facts);
        }
    }

    public TaskPool Pool(long seed = 1) =>
        new(Path, new ExperimentPlan { Pipeline = Model.PipelineKind.FetchOnly, Seed = seed }, new Crew(1, CancellationToken.None));

    /// <summary>Runs the command on fetch-only. A word that starts with '@' is a path beside the folder.</summary>
    public ToolResult Run(string options) =>
        CommandLine.Run(["experiment", Path, "--pipeline", "fetch-only",
            .. options.Split(' ').Select(word => word is ['@', .. var name] ? Beside(name) : word)]);

    /// <summary>The rows of a run's CSV, by heading.</summary>
    public Dictionary<string, string>[] Rows(string results)
    {
        string[][] lines = Array.ConvertAll(File.ReadAllLines(Beside($"{results}/results.csv")), line => line.Split(','));
        return Array.ConvertAll(lines[1..], cells => lines[0].Zip(cells).ToDictionary());
    }

    /// <summary>The rows of a run's CSV without their times.</summary>
    public string[] Figures(string results) =>
        Array.ConvertAll(Rows(results),
            row => string.Join(',', row.Where(cell => !cell.Key.EndsWith("seconds", StringComparison.Ordinal)).Select(cell => cell.Value)));

    public void Dispose() => scratch.Dispose();
}
