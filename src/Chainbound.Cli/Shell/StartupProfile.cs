using System.Runtime;

namespace Chainbound.Cli.Shell;

/// <summary>
/// The runtime's list of the methods that a command needed when it last ran, from which a second core prepares them while the first
/// works. It holds no code and nothing of the input, so it cannot change a result, and a run goes on without it if it cannot be kept.
/// </summary>
internal sealed class StartupProfile
{
    private const int LongestCommand = 16;
    private readonly string kept;

    // The runtime reads and writes one path in place. Each run has its own, so that none reads what another has half written.
    private readonly string own;

    private StartupProfile(string folder, string command)
    {
        kept = Path.Join(folder, command + ".profile");
        own = Path.Join(folder, Path.GetRandomFileName());
    }

    /// <summary>Runs the command, and keeps its profile if it succeeds: one that fails has left out most of its methods.</summary>
    public static int Around(string[] arguments, Func<int> run)
    {
        if (Environment.ProcessorCount == 1 || arguments is not [var command, ..] || !IsWord(command) || Folder() is not { } folder)
        {
            return run();
        }

        var profile = new StartupProfile(folder, command);
        IfPossible(() => profile.Start(folder));
        int exitCode = run();
        IfPossible(() => profile.Finish(exitCode == ExitCode.Done && !arguments.Contains("--help") && !arguments.Contains("-h")));
        return exitCode;
    }

    /// <summary>Null where nothing is to be kept.</summary>
    private static string? Folder()
    {
        if (!string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CHAINBOUND_NO_CACHE")))
        {
            return null;
        }

        if (Absolute(OperatingSystem.IsWindows() ? "LOCALAPPDATA" : "XDG_CACHE_HOME") is { } caches)
        {
            return Path.Join(caches, "chainbound");
        }

        // A service account's home may be a folder that is not meant to exist.
        return Absolute("HOME") is { } home && Directory.Exists(home)
            ? Path.Join(home, OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache", "chainbound")
            : null;

        string? Absolute(string name) => Environment.GetEnvironmentVariable(name) is { } path && Path.IsPathFullyQualified(path) ? path : null;
    }

    private static bool IsWord(string text) => text.Length is > 0 and <= LongestCommand && !text.AsSpan().ContainsAnyExceptInRange('a', 'z');

    private static void IfPossible(Action step)
    {
        try
        {
            step();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A full or read-only cache folder costs only time.
        }
    }

    private void Start(string folder)
    {
        Directory.CreateDirectory(folder);
        if (File.Exists(kept))
        {
            File.Copy(kept, own);
        }

        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(own));

        // It has been read by now, and a run that is killed must leave nothing behind.
        File.Delete(own);
    }

    private void Finish(bool keep)
    {
        ProfileOptimization.StartProfile(null);
        if (keep && File.Exists(own))
        {
            File.Move(own, kept, overwrite: true);
        }

        File.Delete(own);
    }
}
