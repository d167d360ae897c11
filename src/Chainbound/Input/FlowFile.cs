using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>Reads a file of flow facts, which stand bare or under <c>flow:</c>.</summary>
internal static class FlowFile
{
    /// <summary>The clock is needed only where a routine's cost is given as a time.</summary>
    public static FlowFacts Read(string path, double? clockHertz = null) => Parse(path, TextFile.Read(path), new Clock((decimal?)clockHertz));

    public static FlowFacts Parse(string path, string text, Clock clock)
    {
        var problems = new Problems();
        Field? top = Document.Open(path, text, problems);
        FlowFacts facts = FlowReader.Read(Document.Has(top, "flow") ? top!.Mapping(Shape.FlowFile)?["flow"] : top, clock);
        problems.ThrowIfAny();
        return facts;
    }
}
