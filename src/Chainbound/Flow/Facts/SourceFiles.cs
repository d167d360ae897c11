using Chainbound.Binaries;
using Chainbound.Model;

namespace Chainbound.Flow.Facts;

/// <summary>The C sources that the debug data names, where they can still be read.</summary>
internal sealed class SourceFiles(ProgramImage image, TaskModel task)
{
    private const long LargestFile = 16 << 20;

    private readonly Dictionary<string, SourceText?> read = [];

    /// <summary>Tries the path as it is and from the executable's folder, and then the bare name there and beside the system file.</summary>
    public SourceText? this[string file]
    {
        get
        {
            if (!read.TryGetValue(file, out SourceText? text))
            {
                string folder = Path.GetDirectoryName(image.Path) ?? "", name = SourcePaths.FileName(file);
                string[] paths = [Path.Combine(folder, file), Path.Combine(folder, name),
                    Path.Combine(Path.GetDirectoryName(task.Position?.File) ?? folder, Path.IsPathRooted(file) ? name : file)];
                read[file] = text = paths.Select(Read).FirstOrDefault(found => found is not null);
            }

            return text;
        }
    }

    private static SourceText? Read(string path)
    {
        try
        {
            // Devices and pipes have no length, and reading one may never end.
            return File.Exists(path) && new FileInfo(File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path).Length is > 0 and <= LargestFile
                ? new SourceText(path, File.ReadAllText(path))
                : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
