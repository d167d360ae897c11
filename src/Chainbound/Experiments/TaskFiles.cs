using Chainbound.Model;

namespace Chainbound.Experiments;

/// <summary>An executable of the folder, and the flow facts beside it, if there are any.</summary>
internal sealed record TaskFile(string Name, string Path, string? FlowPath);

/// <summary>Finds the tasks of a folder.</summary>
internal static class TaskFiles
{
    private const string Extension = ".elf";

    /// <summary>The files that are called <c>NAME.elf</c> or start as ELF files do, in the order of their names.</summary>
    public static TaskFile[] In(string folder)
    {
        const string Remedy = "name a folder of statically linked executables, each with its task in 'main'";
        if (!Directory.Exists(folder))
        {
            throw new ChainboundException(FailureKind.BadInput,
                new Diagnostic(null, File.Exists(folder) ? $"'{folder}' is a file, not a folder" : $"the folder '{folder}' does not exist", Remedy));
        }

        string[] paths = [.. Directory.EnumerateFiles(folder).Where(path => HasExtension(path) || StartsAsElf(path)).Order(StringComparer.Ordinal)];
        return paths.Length > 0
            ? Array.ConvertAll(paths, path =>
                Describe(path, HasExtension(path) && !paths.Contains(path[..^Extension.Length]) ? path[..^Extension.Length] : path))
            : throw new ChainboundException(FailureKind.BadInput,
                new Diagnostic(null, $"the folder '{folder}' holds no ELF file", Remedy, "folders inside it are not searched"));
    }

    private static TaskFile Describe(string path, string stem) =>
        new(Path.GetFileName(stem), path, File.Exists($"{stem}.flow.yaml") ? $"{stem}.flow.yaml" : null);

    private static bool HasExtension(string path) =>
        Path.GetFileName(path).Length > Extension.Length && path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    private static bool StartsAsElf(string path)
    {
        Span<byte> start = stackalloc byte[4];
        try
        {
            // A pipe has no length, and opening it would wait for ever.
            if (new FileInfo(Input.FilePaths.Canonical(path)).Length < start.Length)
            {
                return false;
            }

            using FileStream file = File.OpenRead(path);
            file.ReadExactly(start);
            return start.SequenceEqual("\u007fELF"u8);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
