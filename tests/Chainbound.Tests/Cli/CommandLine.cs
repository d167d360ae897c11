using System.Text.Json.Nodes;
using Chainbound.Cli;
using Chainbound.Cli.Shell;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Cli;

/// <summary>Runs the program in this process, as it runs with both streams piped.</summary>
internal static class CommandLine
{
    /// <summary>The real program, for the few tests that need a process.</summary>
    public static string Executable => Path.Combine(AppContext.BaseDirectory, "chainbound.dll");

    public static ToolResult Run(params string[] arguments) => Run(terminal => App.Run(arguments, terminal, CancellationToken.None));

    public static ToolResult Run(Func<Terminal, int> program)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        return new ToolResult(program(new Terminal(output, error)), output.ToString(), error.ToString());
    }

    /// <summary>The result of a run with --json that has to succeed.</summary>
    public static JsonNode RunJson(params string[] arguments) => JsonNode.Parse(Run([.. arguments, "--json"]).Exits(0).Output)!;

    public static ToolResult Exits(this ToolResult result, int code)
    {
        Assert.True(result.ExitCode == code, $"expected exit {code}, not {result.ExitCode}:\n{result.Error}{result.Output}");
        return result;
    }

    public static ToolResult Complains(this ToolResult result, string message)
    {
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        return result;
    }

    /// <summary>Asserts that a line of the output holds this text, where one space stands for any number.</summary>
    public static ToolResult Prints(this ToolResult result, string text)
    {
        string squeezed = string.Join('\n', result.Output.Split('\n').Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries))));
        Assert.True(squeezed.Contains(text, StringComparison.Ordinal), $"'{text}' is not in:\n{result.Output}");
        return result;
    }
}
