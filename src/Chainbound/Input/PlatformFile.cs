using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>Reads a file that holds a bare platform mapping, or the platform of a system file, whose chains are not looked at.</summary>
internal static class PlatformFile
{
    public static Platform Read(string path)
    {
        var problems = new Problems();
        Field? top = Document.Open(path, TextFile.Read(path), problems);
        bool wrapped = Document.Has(top, "platform") || Document.Has(top, "chains");
        PlatformSection section = PlatformReader.Read(wrapped ? top!.Mapping(Shape.System with { Required = [] })?["platform"] : top);
        problems.ThrowIfAny();
        return section.Platform;
    }
}
