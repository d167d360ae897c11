using System.Diagnostics;
using Chainbound.Cli.Shell;
using Chainbound.Experiments;

namespace Chainbound.Cli.Commands;

/// <summary>A bar on a screen, and in a log a line now and then.</summary>
internal sealed class ExperimentProgress(Terminal terminal, IProgress<string>? screen)
{
    private const int BarWidth = 24;
    private const int SecondsBetweenLines = 30;
    private readonly Stopwatch watch = Stopwatch.StartNew();
    private TimeSpan logged;

    public static string Bar(RunProgress progress, TimeSpan elapsed)
    {
        int filled = (int)((long)BarWidth * progress.Done / Math.Max(progress.Total, 1));
        string bar = $"[{new string('#', filled)}{new string('.', BarWidth - filled)}] {progress.Done} of {progress.Total} sets";
        if (progress.Done == progress.Resumed || progress.Done == progress.Total)
        {
            return bar;
        }

        TimeSpan left = elapsed / (progress.Done - progress.Resumed) * (progress.Total - progress.Done);
        return $"{bar}, about {(left.TotalSeconds < 100 ? $"{Math.Ceiling(left.TotalSeconds)} s" : $"{Math.Round(left.TotalMinutes)} min")} left";
    }

    public void Report(RunProgress progress)
    {
        if (screen is not null)
        {
            screen.Report(Bar(progress, watch.Elapsed));
        }
        else if (progress.Done == progress.Resumed && progress.Resumed > 0)
        {
            terminal.Error.WriteLine($"{progress.Resumed} of {progress.Total} sets are done already");
        }
        else if ((watch.Elapsed - logged).TotalSeconds >= SecondsBetweenLines)
        {
            logged = watch.Elapsed;
            terminal.Error.WriteLine(Bar(progress, logged));
        }
    }
}
