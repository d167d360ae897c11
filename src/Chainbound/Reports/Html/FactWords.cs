using Chainbound.Flow;
using Chainbound.Model;
using Chainbound.Reports.Explanations;

namespace Chainbound.Reports.Html;

/// <summary>A task's flow facts, its pragmas' among them, and its loop bounds, as sentences.</summary>
internal static class FactWords
{
    public static IEnumerable<string> Of(TaskModel task, FlowFacts flow)
    {
        IEnumerable<Fact> facts =
        [
            .. task.Volatile, .. flow.Loops, .. flow.Variables, .. flow.Arguments, .. flow.Targets, .. flow.Recursion,
            .. flow.Exclusive, .. flow.Limits, .. flow.Routines, .. flow.Never,
        ];
        string?[] settings =
        [
            task.Data == InitialData.Image ? "each job starts with the data of the ELF file" : null,
            flow.Pragmas ? "the pragmas in the sources hold" : null,
        ];
        return settings.OfType<string>().Concat(facts.Select(Describe));
    }

    /// <summary>It is named as in the table of functions and loops.</summary>
    public static string Of(LoopReport loop, FoldedProgram program)
    {
        CodeRegion? region = program.Loops[loop.Header].FirstOrDefault();
        string source = (region?.Source?.ToString() ?? loop.Line?.ToString()) is { } known ? $" ({known})" : "";
        string origin = loop.Origin switch
        {
            BoundOrigin.Fact => loop.Fact is { FromPragma: true } ? "from a pragma" : "from a flow fact",
            BoundOrigin.Library => "known of the library",
            _ => "found by the analysis",
        };
        return $"loop {program.Image.Symbols.Describe(loop.Header)}{source}: {(loop.Min == loop.Max ? "" : $"{loop.Min} to ")}{loop.Max}, {origin}";
    }

    private static string Describe(Fact fact) => fact switch
    {
        VolatileInput input =>
            $"{Memory(input.At, input.Size, input.ElementSize)} can change at any time{(input.Range is { } range ? $", within {range}" : "")}",
        LoopFact loop => $"the loop at {loop.At} runs {(loop.Min is { } least ? $"{least} to" : "at most")} {loop.Max} times"
            + (loop.FromPragma ? ", by a pragma" : ""),
        VariableFact { Values: { } values } variable => $"{variable.At} is {string.Join(" or ", values)} when a job starts",
        VariableFact variable => $"{Memory(variable.At, variable.Size, variable.ElementSize)} is within {variable.Range} when a job starts",
        ArgumentFact argument =>
            $"argument {argument.Index} of {argument.Function?.ToString() ?? "the entry"} is {argument.Value?.ToString() ?? $"within {argument.Range}"}",
        TargetFact { Targets: [] } jump => $"the jump or call at {jump.At} is never made",
        TargetFact jump => $"the jump or call at {jump.At} goes only to {string.Join(", ", jump.Targets)}",
        RecursionFact recursion => $"{recursion.Function} is at most {recursion.Depth} calls deep",
        ExclusiveFact pair => $"{pair.First} and {pair.Second} never both run in one {(pair.Scope is null ? "job" : $"pass of {pair.Scope}")}",
        LimitFact limit => $"in each job, {string.Join(" + ", limit.Terms.Select(term => $"{term.Factor} x {term.At}"))} is at most {limit.Max}",
        NeverFact never => $"{never.At} never runs",
        RoutineFact routine => $"a call of {routine.Function} takes {routine.Min} to {routine.Max} cycles",
        _ => throw new ArgumentOutOfRangeException(nameof(fact)),
    };

    private static string Memory(Place at, ulong? size, int? elementSize)
    {
        string?[] sizes =
            [size is { } bytes ? Figures.Count((long)bytes, "byte") : null, elementSize is { } each ? $"in numbers of {Figures.Count(each, "byte")}" : null];
        return size is null && elementSize is null ? $"{at}" : $"{at} ({string.Join(", ", sizes.OfType<string>())})";
    }
}
