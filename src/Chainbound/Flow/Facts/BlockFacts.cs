using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Model;

namespace Chainbound.Flow.Facts;

/// <summary>Instructions that never both run in one job, or in one iteration of a loop or one call of a function whose first address is among Scopes.</summary>
internal sealed record Exclusion(ExclusiveFact Fact, HashSet<ulong> First, HashSet<ulong> Second, HashSet<ulong>? Scopes, bool ScopeIsLoop);

/// <summary>The sum of factor x executions of the instructions is at most the fact's Max.</summary>
internal sealed record Limit(LimitFact Fact, List<(ulong Address, long Factor)> Terms);

/// <summary>The facts about blocks, with each block named by one of its instructions.</summary>
internal sealed class BlockFacts
{
    private readonly TaskFacts facts;

    public BlockFacts(TaskFacts facts)
    {
        this.facts = facts;
        facts.Places.Each(facts.Stated.Exclusive, Add);
        facts.Places.Each(facts.Stated.Limits, Add);
    }

    public List<Exclusion> Exclusions { get; } = [];

    public List<Limit> Limits { get; } = [];

    private void Add(ExclusiveFact fact)
    {
        (HashSet<ulong> first, HashSet<ulong> second) = ([.. Instructions(fact.First, fact, atLeast: false)], [.. Instructions(fact.Second, fact, atLeast: false)]);
        if (first.Any(one =>
            facts.Functions.Around(one).SelectMany(procedure => procedure.Blocks).Any(block => Holds(block, one) && second.Any(other => Holds(block, other)))))
        {
            throw facts.Places.Refusal(fact, $"{FactPlaces.Name(fact)} is wrong",
                "the two lie in one block of the machine code, so each runs whenever the other does");
        }

        HashSet<ulong>? loops = fact.Scope is null ? null : facts.Loops.HeadersAt(fact.Scope, fact);
        bool isFunction = fact.Scope is not (null or LinePlace) && facts.Code.StartsFunction(facts.Places.Code(fact.Scope, fact).Address);
        if (!isFunction && loops is { Count: 0 } && (fact.Scope is LinePlace || facts.Functions.IsKnown(facts.Places.Code(fact.Scope!, fact).Address)))
        {
            if (IsNearDeadJump(fact.Scope!, fact))
            {
                facts.Places.Ignore(fact, fact.Scope!);
                return;
            }

            throw facts.Places.Refusal(fact, $"{FactPlaces.Name(fact)}: its scope {fact.Scope} is neither a function nor a loop");
        }

        Exclusions.Add(new Exclusion(fact, first, second, isFunction ? [facts.Places.Code(fact.Scope!, fact).Address] : loops, !isFunction));
    }

    private void Add(LimitFact fact)
    {
        List<List<ulong>> instructions = [.. fact.Terms.Select(term => Instructions(term.At, fact, atLeast: term.Factor < 0))];

        // Without the code of a marker on the larger side, a pragma says nothing.
        if (!fact.Terms.Where((term, i) => term.Factor < 0 && instructions[i].Count == 0).Any())
        {
            Limits.Add(new Limit(fact, [.. fact.Terms.SelectMany((term, i) => instructions[i].Select(address => (address, term.Factor)))]));
        }
    }

    private bool IsNearDeadJump(Place place, Fact fact) =>
        (place is LinePlace line ? facts.Functions.Around(facts.Places.File(line, fact), line.Line, line.Line) : facts.Functions.Around(facts.Places.Code(place, fact).Address))
        .Any(FunctionIndex.MayHideCode);

    private static bool Holds(Block block, ulong address) => block.Instructions.Any(instruction => instruction.At.Address == address);

    /// <summary>
    /// Instructions that together run as often as the place does. A line in several blocks has none; but where it is enough
    /// that they run at least as often, one of each block serves.
    /// </summary>
    private List<ulong> Instructions(Place place, Fact fact, bool atLeast)
    {
        if (place is not LinePlace line)
        {
            ulong address = facts.Places.Code(place, fact).Address;
            List<Block> blocks = [.. facts.Functions.Around(address).SelectMany(procedure => procedure.Blocks).Where(block => Holds(block, address))];

            if (blocks.Count == 0 && !facts.Code.StartsFunction(address) && facts.Functions.IsKnown(address))
            {
                throw facts.Places.Refusal(fact, $"{FactPlaces.Name(fact)}: no instruction begins at {place}");
            }

            // A pragma counts calls, and the first instruction of a function may be in a loop.
            return fact.FromPragma && blocks.Exists(block => block.Loop is not null) ? [] : [address];
        }

        List<List<ulong>> runs = Runs(facts.Places.File(line, fact), line.Line);
        LineTable table = facts.Code.Image.Lines;
        bool split = runs.GroupBy(run => (facts.Code.Image.Symbols.FunctionAt(run[0]), table.InlinedAt(run[0]) is [var call, ..] ? call.Id : -1))
            .Any(copy => copy.Count() > 1);
        return runs.Count > 0 && (atLeast || !split) ? runs.ConvertAll(run => run[0])
            : fact.FromPragma || (runs.Count == 0 && IsNearDeadJump(place, fact)) ? []
            : throw (runs.Count == 0
                ? facts.Places.Refusal(fact, $"{FactPlaces.Name(fact)}: no code comes from {line}")
                : facts.Places.Refusal(fact, $"{FactPlaces.Name(fact)}: the code of {line} lies in {runs.Count} blocks",
                    $"name one: {facts.Functions.Listed(runs.Select(run => run[0]))}"));
    }

    /// <summary>The instructions of a line, by the straight runs of code that they lie in. A call does not end a run.</summary>
    private List<List<ulong>> Runs(string file, int line)
    {
        LineTable table = facts.Code.Image.Lines;
        var runs = new Dictionary<Block, List<ulong>>();
        foreach (Procedure procedure in facts.Functions.Around(file, line, line))
        {
            var first = new Dictionary<Block, Block>();
            foreach (Block block in procedure.Blocks)
            {
                Block start = first.GetValueOrDefault(block, block);
                if (block.Links is [{ To: { Predecessors: 1, Index: > 0 } next }])
                {
                    first[next] = start;
                }

                foreach (ulong address in block.Instructions.Select(instruction => instruction.At.Address).Where(IsOfLine))
                {
                    runs.TryAdd(start, []);
                    runs[start].Add(address);
                }
            }
        }

        return [.. runs.Values.DistinctBy(run => run[0])];

        bool IsOfLine(ulong address) => table.At(address) is { } source && source.Line == line && source.File == file;
    }
}
