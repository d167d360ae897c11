using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>Paths as users write them, to paths as the system knows them.</summary>
internal static class FilePaths
{
    private const int MostLinks = 40;
    private const int LongestPath = 4096;
    private const int LongestName = 255;
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>A path that <paramref name="file"/> names. Both kinds of slash separate folders, on every system.</summary>
    public static string Beside(string file, string written)
    {
        string path = Path.Combine(Path.GetDirectoryName(file) ?? "", written.Replace('\\', '/'));

        // .NET cancels "link/.." as text before it opens a file, and would open another one than the shell does.
        bool leavesLink = path.Contains("..", StringComparison.Ordinal) && IsPath(path) && Canonical(path) != Canonical(Path.GetFullPath(path));
        return leavesLink ? Canonical(path) : path;
    }

    /// <summary>The full path with every link resolved, so that two names of one file are equal.</summary>
    public static string Canonical(string path)
    {
        int links = 0;
        return Resolve(OperatingSystem.IsWindows() ? Path.GetFullPath(path) : Path.Combine(Environment.CurrentDirectory, path), ref links);
    }

    /// <summary>Null if the file exists.</summary>
    public static Diagnostic? WhyUnreadable(string path, SourcePosition? namedAt)
    {
        if (!IsPath(path))
        {
            return new Diagnostic(namedAt, $"{Problems.Quote(path)} is not a path");
        }

        if (Directory.Exists(path))
        {
            return new Diagnostic(namedAt, $"'{path}' is a folder, where a file is expected");
        }

        if (File.Exists(path))
        {
            return null;
        }

        var notes = new List<string>();
        if (SimilarFile(path) is { } meant)
        {
            notes.Add($"did you mean '{meant}'?");
        }
        else if (namedAt is not null)
        {
            notes.Add("paths are relative to the file that names them");
        }

        return new Diagnostic(namedAt, $"the file '{path}' does not exist", notes);
    }

    private static bool IsPath(string path) =>
        path.Length is > 0 and <= LongestPath && !path.Contains('\0', StringComparison.Ordinal)
            && Array.TrueForAll(path.Split(Separators), name => name.Length <= LongestName);

    // One name at a time, because ".." after a link leaves the link's target and not the link's folder.
    private static string Resolve(string path, ref int links)
    {
        string current = Path.GetPathRoot(path)!;
        foreach (string name in path[current.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries))
        {
            string next = Path.GetFullPath(Path.Combine(current, name));
            current = new FileInfo(next).LinkTarget is { } target && ++links <= MostLinks ? Resolve(Path.Combine(current, target), ref links) : next;
        }

        return current;
    }

    private static string? SimilarFile(string path)
    {
        try
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
            return Suggestions.Closest(Path.GetFileName(path), Directory.EnumerateFiles(folder).Take(1000).Select(file => Path.GetFileName(file)).Order());
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
