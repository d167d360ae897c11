using System.ComponentModel;
using System.Diagnostics;

namespace Chainbound.Tests.Support;

internal sealed record ToolResult(int ExitCode, string Output, string Error);

/// <summary>Runs compilers and judges. A missing one fails the test; nothing is skipped.</summary>
internal static class Tool
{
    public static ToolResult Run(string program, IEnumerable<string> arguments, string? folder = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = folder ?? "" };
        try
        {
            using Process process = Process.Start(start)!;
            string error = "";
            var errorReader = new Thread(() => error = process.StandardError.ReadToEnd());
            errorReader.Start();
            string output = process.StandardOutput.ReadToEnd();
            errorReader.Join();
            process.WaitForExit();
            return new ToolResult(process.ExitCode, output, error);
        }
        catch (Win32Exception failure)
        {
            throw new InvalidOperationException($"'{program}' is not installed. Run scripts/test, which installs what the tests need.", failure);
        }
    }

    /// <summary>The standard output of a run that has to succeed.</summary>
    public static string Check(string program, IEnumerable<string> arguments, string? folder = null)
    {
        ToolResult result = Run(program, arguments, folder);
        Assert.True(result.ExitCode == 0, $"{program} exited with {result.ExitCode}:\n{result.Error}{result.Output}");
        return result.Output;
    }
}
