using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using Chainbound.Experiments.Output;

namespace Chainbound.Benchmarks;

/// <summary>Seconds of wall time and of CPU time, and the peak of resident memory in millions of bytes.</summary>
internal sealed record Usage(double Wall, double Cpu, double Megabytes)
{
    /// <summary>The median of the times, and the highest peak.</summary>
    public static Usage Of(IReadOnlyList<Usage> runs) =>
        new(Median(runs.Select(run => run.Wall)), Median(runs.Select(run => run.Cpu)), runs.Max(run => run.Megabytes));

    public static double Median(IEnumerable<double> values) => Spread.Of(values)!.Median;
}

/// <summary>Something that had to be measured could not be.</summary>
internal sealed class MeasurementException(string message) : Exception(message);

/// <summary>Runs one program, and finds what its whole process used.</summary>
internal sealed record ProcessMeter(string Program, int Runs)
{
    /// <summary>The first argument with which this assembly runs a command and prints its usage.</summary>
    public const string Switch = "--measure";

    private const int Children = -1;

    /// <summary>A command is not repeated once its runs have taken so many seconds.</summary>
    private const int EnoughSeconds = 15;
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(10);

    /// <summary>An exit code beside 0 with which a run counts.</summary>
    public int AllowedExit { get; init; }

    /// <summary>The standard output of a command that has to succeed.</summary>
    public static string Check(string program, params string[] arguments) => Run(program, arguments, allowedExit: 0);

    private static string Run(string program, string[] arguments, int allowedExit)
    {
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            (Task<string> output, Task<string> error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            if (!process.WaitForExit(Limit))
            {
                process.Kill(entireProcessTree: true);
                throw new MeasurementException($"stopped after {Limit.TotalMinutes} minutes");
            }

            string[] complaints = error.Result.Split('\n');
            return process.ExitCode == 0 || process.ExitCode == allowedExit ? output.Result
                : throw new MeasurementException(Array.Find(complaints, line => line.Contains("error", StringComparison.Ordinal))
                    ?? $"error: exit code {process.ExitCode}");
        }
        catch (Win32Exception)
        {
            throw new MeasurementException($"error: '{program}' cannot be run; is it installed?");
        }
    }

    /// <summary>The system keeps one peak for all children of a process, so each run needs a parent of its own. This is that parent.</summary>
    public static int Serve(string[] command, int allowedExit)
    {
        try
        {
            // The first starts of a process take this one many milliseconds, which are not the command's.
            Seconds(["true", "first"], allowedExit);
            Seconds(["true", "second"], allowedExit);
            double before = OfChildren().Cpu;
            double wall = Seconds(command, allowedExit);
            (double cpu, double megabytes) = OfChildren();
            Console.Out.Write($"{wall} {cpu - before} {megabytes}");
            return 0;
        }
        catch (MeasurementException failure)
        {
            Console.Error.Write(failure.Message);
            return 1;
        }
    }

    public Usage Measure(params string[] arguments)
    {
        var all = new List<Usage>();
        while (all.Count < Runs && all.Sum(run => run.Wall) < EnoughSeconds)
        {
            all.Add(Once(arguments));
        }

        return Usage.Of(all);
    }

    public Usage Once(params string[] arguments)
    {
        string printed = Check("dotnet", [typeof(ProcessMeter).Assembly.Location, Switch, $"{AllowedExit}", Program, .. arguments]);
        double[] figures = Array.ConvertAll(printed.Split(' '), figure => double.Parse(figure, CultureInfo.InvariantCulture));
        return new Usage(figures[0], figures[1], figures[2]);
    }

    private static double Seconds(string[] command, int allowedExit)
    {
        long started = Stopwatch.GetTimestamp();
        Run(command[0], command[1..], allowedExit);
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    // A struct rusage starts with the seconds and microseconds of user and of system time, and then the peak: KiB on Linux, bytes on macOS.
    private static (double Cpu, double Megabytes) OfChildren()
    {
        long[] usage = new long[18];
        return GetResourceUsage(Children, usage) == 0
            ? (usage[0] + usage[2] + (((usage[1] & uint.MaxValue) + (usage[3] & uint.MaxValue)) / 1e6), usage[4] * (OperatingSystem.IsMacOS() ? 1 : 1024) / 1e6)
            : throw new MeasurementException("error: getrusage failed");
    }

    [DllImport("libc", EntryPoint = "getrusage")]
    private static extern int GetResourceUsage(int who, [Out] long[] usage);
}
