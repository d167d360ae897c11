namespace Chainbound.Binaries.Dwarf;

/// <summary>Finds the inlined calls in .debug_info. Their files are numbered by the line programs, which are given by offset.</summary>
internal sealed class InlinedCallReader(DebugSections sections, LinkedCode code, Dictionary<ulong, LineHeader> linePrograms)
{
    private const int MostOrigins = 8;

    private readonly Dictionary<ulong, Subprogram> subprograms = [];
    private readonly List<Call> calls = [];

    public List<InlinedCall> Read()
    {
        foreach (CompilationUnit unit in CompilationUnit.All(sections))
        {
            ReadUnit(unit);
        }

        // Only now, since a call may refer to a function further on, in another unit too.
        var ranges = new List<InlinedCall>();
        for (int id = 0; id < calls.Count; id++)
        {
            Call call = calls[id];
            string function = NameAt(call.Origin);
            ranges.AddRange(call.Ranges.Select(range => new InlinedCall(range.Start, range.End, function, call.Site, call.Depth, id)));
        }

        return ranges;
    }

    private void ReadUnit(CompilationUnit unit)
    {
        LineHeader? files = unit.Root[Field.LineProgram] is { } program ? linePrograms.GetValueOrDefault(program.Number) : null;

        // For each open entry, the depth that a call inside it has; null outside functions that the linker kept.
        var open = new Stack<int?>();
        while (unit.NextEntry() is { } entry)
        {
            int? depth = open.Count > 0 ? open.Peek() : null;
            switch (entry.Layout.Tag)
            {
                case Tag.None:
                    open.TryPop(out _);
                    break;
                case Tag.Subprogram:
                    subprograms[entry.Offset] = new Subprogram(unit, entry[Field.Name], unit.Target(entry[Field.AbstractOrigin] ?? entry[Field.Specification]));
                    depth = CodeRanges.Of(entry, unit, sections).Exists(range => code.Holds(range.Start, range.End)) ? 0 : null;
                    break;
                case Tag.InlinedSubroutine when depth is not null && files is not null:
                    var site = new SourceLine(
                        files.File(entry.NumberOf(Field.CallFile)),
                        LineProgram.Position(entry.NumberOf(Field.CallLine)),
                        LineProgram.Position(entry.NumberOf(Field.CallColumn)));
                    calls.Add(new Call(CodeRanges.Of(entry, unit, sections), unit.Target(entry[Field.AbstractOrigin]), site, depth.Value));
                    depth++;
                    break;
            }

            if (entry.Layout.HasChildren)
            {
                open.Push(depth);
            }
        }
    }

    private string NameAt(ulong? offset)
    {
        for (int hops = 0; hops < MostOrigins && offset is not null && subprograms.TryGetValue(offset.Value, out Subprogram? subprogram); hops++)
        {
            if (subprogram.Name is not null)
            {
                return subprogram.Unit.Text(subprogram.Name);
            }

            offset = subprogram.Origin;
        }

        return "?";
    }

    private sealed record Subprogram(CompilationUnit Unit, FormValue? Name, ulong? Origin);

    private sealed record Call(List<CodeRange> Ranges, ulong? Origin, SourceLine Site, int Depth);
}
