namespace Chainbound.Binaries.Dwarf;

/// <summary>Finds the functions and the inlined calls in .debug_info. Their files are numbered by the line programs, which are given by offset.</summary>
internal sealed class DefinedFunctionReader(DebugSections sections, LinkedCode code, Dictionary<ulong, LineHeader> linePrograms)
{
    private const int MostOrigins = 8;

    private readonly Dictionary<ulong, Subprogram> subprograms = [];
    private readonly List<Call> calls = [];
    private readonly Dictionary<(string Name, string File, int Line, SourceUnit? Unit), DefinedFunction> functions = [];

    public DefinedFunctions Read()
    {
        foreach (CompilationUnit unit in CompilationUnit.All(sections))
        {
            ReadUnit(unit);
        }

        // Only now, since an entry may refer to one further on, in another unit too.
        foreach (Subprogram subprogram in subprograms.Values.Where(subprogram => subprogram.Entry[Field.Declaration] is null))
        {
            subprogram.Function = Define(subprogram);
        }

        List<InlinedCall> inlined = [.. calls.SelectMany(RangesOf)];
        return new DefinedFunctions([.. functions.Values], inlined);
    }

    private IEnumerable<InlinedCall> RangesOf(Call call, int id)
    {
        DefinedFunction? callee = subprograms.GetValueOrDefault(call.Origin ?? 0)?.Function;
        callee?.WasInlined = true;
        callee?.HasInlinedCode |= call.Ranges.Count > 0;
        callee?.IsMadeAtLinkTime |= !callee.Units.Contains(call.Source);
        string name = subprograms.GetValueOrDefault(call.Origin ?? 0) is { } origin ? Text(Origins(origin), Field.Name) ?? "?" : "?";
        return call.Ranges.Select(range => new InlinedCall(range.Start, range.End, name, call.Site, call.Depth, id) { Callee = callee });
    }

    private void ReadUnit(CompilationUnit unit)
    {
        LineHeader? files = unit.Root[Field.LineProgram] is { } program ? linePrograms.GetValueOrDefault(program.Number) : null;
        SourceUnit source = Producers.Describe(unit);

        // For each open entry, the depth that a call inside it has (null outside functions that the linker kept), and the function that it is.
        var open = new Stack<(int? Depth, Subprogram? Subprogram)>();
        while (unit.NextEntry() is { } entry)
        {
            (int? depth, Subprogram? parent) = open.Count > 0 ? open.Peek() : default;
            Subprogram? opened = null;
            source.IsOptimised |= Producers.ShowsOptimiser(unit, entry, source);
            switch (entry.Layout.Tag)
            {
                case Tag.None:
                    open.TryPop(out _);
                    break;
                case Tag.Subprogram:
                    List<CodeRange> ranges = CodeRanges.Of(entry, unit).FindAll(range => code.Holds(range.Start, range.End));
                    subprograms[entry.Offset] = opened = new Subprogram(unit, source, files, entry, ranges);
                    depth = ranges.Count > 0 ? 0 : null;
                    break;
                case Tag.Parameter when parent is not null:
                    parent.Parameters++;
                    break;
                case Tag.InlinedSubroutine when depth is not null && files is not null:
                    var site = new SourceLine(
                        files.File(entry.NumberOf(Field.CallFile)),
                        LineProgram.Position(entry.NumberOf(Field.CallLine)),
                        LineProgram.Position(entry.NumberOf(Field.CallColumn)));
                    calls.Add(new Call(CodeRanges.Of(entry, unit), unit.Target(entry[Field.AbstractOrigin]), site, depth.Value, source));
                    depth++;
                    break;
            }

            if (entry.Layout.HasChildren)
            {
                open.Push((depth, opened));
            }
        }
    }

    /// <summary>Adds what one entry says to the function that it is about.</summary>
    private DefinedFunction? Define(Subprogram subprogram)
    {
        List<Subprogram> origins = Origins(subprogram);
        Subprogram definition = origins.Last(origin => origin.Entry[Field.Declaration] is null);
        if (Text(origins, Field.Name) is not { } whole)
        {
            return null;
        }

        string name = whole.StartsWith("operator", StringComparison.Ordinal) ? whole : whole.Split('<')[0];
        Subprogram? filed = origins.Find(origin => origin.Entry[Field.DeclaredFile] is not null);
        string file = filed?.Files?.File(filed.Entry.NumberOf(Field.DeclaredFile)) ?? definition.Source.File;
        int line = LineProgram.Position(origins.Select(origin => origin.Entry[Field.DeclaredLine]).FirstOrDefault(value => value is not null)?.Number ?? 0);

        // All users of a header share its functions. Two units that are compiled from files of one name do not.
        (string, string, int, SourceUnit?) key = (name, file, line, SourcePaths.AreSame(file, definition.Source.File) ? definition.Source : null);
        if (!functions.TryGetValue(key, out DefinedFunction? function))
        {
            functions[key] = function = new DefinedFunction(name, file, line);
        }

        function.Code.AddRange(subprogram.Code.Where(range => !function.Code.Contains(range)));
        function.Units.Add(definition.Source);
        function.SymbolNames.Add(Text(origins, Field.LinkageName) ?? Text(origins, Field.OldLinkageName) ?? whole);
        function.Parameters = Math.Max(function.Parameters, definition.Parameters);
        function.ReturnsValue |= origins.Exists(origin => origin.Entry[Field.Type] is not null);
        function.NeverReturns |= subprogram.Code.Count > 0 && origins.Exists(origin => origin.Entry[Field.NeverReturns] is not null);
        function.WasInlined |= subprogram.Entry.NumberOf(Field.Inline) is 1 or 3;
        function.IsMadeAtLinkTime |= subprogram.Source != definition.Source;
        return function;
    }

    /// <summary>The entry, and those that it is an instance or a definition of.</summary>
    private List<Subprogram> Origins(Subprogram subprogram)
    {
        List<Subprogram> origins = [subprogram];
        while (origins.Count < MostOrigins && origins[^1] is var last
            && last.Unit.Target(last.Entry[Field.AbstractOrigin] ?? last.Entry[Field.Specification]) is { } offset
            && subprograms.TryGetValue(offset, out Subprogram? origin))
        {
            origins.Add(origin);
        }

        return origins;
    }

    private static string? Text(List<Subprogram> origins, Field field) =>
        origins.Find(origin => origin.Entry[field] is not null) is { } holder ? holder.Unit.Text(holder.Entry[field]!) : null;

    private sealed record Subprogram(CompilationUnit Unit, SourceUnit Source, LineHeader? Files, Entry Entry, List<CodeRange> Code)
    {
        public int Parameters { get; set; }

        public DefinedFunction? Function { get; set; }
    }

    private sealed record Call(List<CodeRange> Ranges, ulong? Origin, SourceLine Site, int Depth, SourceUnit Source);
}
