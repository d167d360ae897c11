using System.Globalization;
using Chainbound.Binaries;
using Chainbound.Model;

namespace Chainbound.Flow.Facts;

/// <summary>Reads TACLeBench's <c>loopbound</c>, <c>marker</c> and <c>flowrestriction</c> pragmas as flow facts.</summary>
internal sealed class Pragmas(FactPlaces places)
{
    private readonly List<LoopFact> loops = [];
    private readonly List<LimitFact> limits = [];
    private readonly List<RecursionFact> recursion = [];
    private readonly Dictionary<string, LinePlace> markers = [];
    private readonly List<(string Text, SourcePosition Position)> restrictions = [];

    public static FlowFacts AddTo(FlowFacts facts, SourceFiles sources, FactPlaces places)
    {
        var reader = new Pragmas(places);
        List<string> files = [.. places.Image.Lines.Files.Where(file => sources[file] is not null)];
        if (files.Count == 0)
        {
            string why = places.Image.Lines.Problem
                ?? $"the debug data names {string.Join(", ", places.Image.Lines.Files.Take(3))}; put the sources there, or beside the executable";
            throw new ChainboundException(FailureKind.BadInput,
                places.Message(null, $"no source of {Path.GetFileName(places.Image.Path)} can be read for its pragmas", why));
        }

        places.Each(files.SelectMany(file => sources[file]!.Pragmas.Select(pragma => (file, pragma))), found =>
            reader.Read(found.file, sources[found.file]!.Path, found.pragma));
        places.Each(reader.restrictions, restriction => reader.Restrict(restriction.Text, restriction.Position));
        return facts with
        {
            Loops = [.. facts.Loops, .. reader.loops],
            Limits = [.. facts.Limits, .. reader.limits],
            Recursion = [.. facts.Recursion, .. reader.recursion]
        };
    }

    private static long? Number(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) && number < 1L << 60 ? number : null;

    private static ChainboundException Malformed(SourcePosition position, string form) =>
        new(FailureKind.BadInput, new Diagnostic(position, "this pragma cannot be read", $"write it as: {form}"));

    private void Read(string file, string path, SourcePragma pragma)
    {
        var position = new SourcePosition(path, pragma.Line);
        switch (pragma.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        {
            case ["loopbound", "min", var least, "max", var most] when Number(least) is { } min && Number(most) is { } max && min <= max:
                AddBound(new LoopFact(new LinePlace(file, pragma.Loop?.First ?? pragma.NextLine), min, max) { Position = position, FromPragma = true });
                break;
            case ["loopbound", ..]:
                throw Malformed(position, "loopbound min 0 max 10");
            case ["marker", var name]:
                markers[name] = new LinePlace(file, pragma.NextLine);
                break;
            case ["flowrestriction", .. var words]:
                restrictions.Add((string.Concat(words), position));
                break;
        }
    }

    /// <summary>Several bounds for one loop stand in the arms of an #if, and the text does not tell which was compiled.</summary>
    private void AddBound(LoopFact bound)
    {
        if (loops is [.., var other] && other.At == bound.At)
        {
            loops[^1] = (other.Max < bound.Max ? bound : other) with { Min = Math.Min(other.Min ?? 0, bound.Min ?? 0) };
        }
        else
        {
            loops.Add(bound);
        }
    }

    private void Restrict(string text, SourcePosition position)
    {
        string relation = text.Contains("<=", StringComparison.Ordinal) ? "<=" : text.Contains(">=", StringComparison.Ordinal) ? ">=" : "=";
        if (text.Split(relation) is not [var left, var right])
        {
            throw Malformed(position, "flowrestriction 1*function <= 10*marker");
        }

        if (relation != ">=")
        {
            AtMost(Terms(left, position), Terms(right, position), position);
        }

        if (relation != "<=")
        {
            AtMost(Terms(right, position), Terms(left, position), position);
        }
    }

    /// <summary>A name that is no marker and no symbol has no place: its function was inlined everywhere, or renamed.</summary>
    private List<(long Factor, Place? At)> Terms(string sum, SourcePosition position) =>
    [
        .. sum.Split('+').Select(term => term.Split('*') is [var factor, var name] && Number(factor) is { } number
            ? (number, markers.TryGetValue(name, out LinePlace? marked)
                ? marked
                : places.Image.Symbols.Named(name) is [{ Kind: SymbolKind.Function }] ? new SymbolPlace(name) : (Place?)null)
            : throw Malformed(position, "flowrestriction 1*function <= 10*marker")),
    ];

    private void AtMost(List<(long Factor, Place? At)> smaller, List<(long Factor, Place? At)> larger, SourcePosition position)
    {
        // A function's symbol does not count the calls of it that were inlined, so it can only be on the smaller side.
        if (larger.Exists(term => term.At is not LinePlace) || smaller.TrueForAll(term => term.At is null))
        {
            return;
        }

        IEnumerable<CountTerm> terms = smaller.Where(term => term.At is not null).Select(term => new CountTerm(term.Factor, term.At!))
            .Concat(larger.Select(term => new CountTerm(-term.Factor, term.At!)));
        limits.Add(new LimitFact([.. terms], 0) { Position = position, FromPragma = true });

        // This is how the pragmas bound a recursion: so many activations for the call at the marker.
        if (smaller is [( > 0, SymbolPlace function) single] && larger is [var marker] && marker.Factor / single.Factor is > 0 and var activations)
        {
            recursion.Add(new RecursionFact(function, (int)Math.Min(activations, 100_000)) { Activations = activations, Position = position, FromPragma = true });
        }
    }
}
