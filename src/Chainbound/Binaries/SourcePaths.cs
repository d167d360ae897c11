namespace Chainbound.Binaries;

/// <summary>Paths of the machine that built a program, which need not be of this machine's kind.</summary>
internal static class SourcePaths
{
    public static string FileName(string path) => path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..];

    public static string Join(string folder, string path) =>
        folder.Length == 0 || IsRooted(path) ? path : folder[^1] is '/' or '\\' ? folder + path : $"{folder}/{path}";

    private static bool IsRooted(string path) => path is ['/' or '\\', ..] or [_, ':', '/' or '\\', ..];
}
