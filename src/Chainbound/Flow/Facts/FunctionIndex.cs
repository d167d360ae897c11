using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Isa;
using Chainbound.Model;

namespace Chainbound.Flow.Facts;

/// <summary>The code at an address or a source line, whether the job runs it or not. A fact about code that is merely dead is no error.</summary>
internal sealed class FunctionIndex(TaskFacts facts, CancellationToken cancellation)
{
    private readonly Dictionary<CodeAddress, Procedure> procedures = [];

    private ProgramImage Image => facts.Code.Image;

    /// <summary>The procedures that may hold the address: that of its function, and the task's entry for code without a function symbol.</summary>
    public IEnumerable<Procedure> Around(ulong address) => EntriesAround(address).Select(At);

    /// <summary>The procedures with code from the lines, or with calls from them that were inlined.</summary>
    public IEnumerable<Procedure> Around(string file, int firstLine, int lastLine) =>
        Image.Lines.Rows.Where(row => row.Line >= firstLine && row.Line <= lastLine && row.File == file).Select(row => row.Address)
            .Concat(Image.Lines.InlinedCalls.Where(call => call.CallSite.Line >= firstLine && call.CallSite.Line <= lastLine && call.CallSite.File == file)
                .Select(call => call.Address))
            .SelectMany(EntriesAround).Distinct().Select(At);

    /// <summary>The instructions that a fact about targets is about: one, or the copies of one source line's.</summary>
    public List<Instruction> IndirectTransfers(TargetFact fact)
    {
        List<Instruction> found;
        if (fact.At is LinePlace line)
        {
            string file = facts.Places.File(line, fact);
            found = [.. Around(file, line.Line, line.Line).SelectMany(procedure => procedure.Blocks)
                .Where(block => block.Transfer is Transfer.IndirectJump or Transfer.IndirectCall && block.Callee is null
                    && (block.Transfer == Transfer.IndirectCall || block.Find(LinkKind.Return) is not null))
                .Select(block => block.Instructions[^1])
                .Where(last => Image.Lines.At(last.At.Address) is { } source && source.Line == line.Line && source.File == file)
                .DistinctBy(last => last.At)];
            if (found.Select(last => Image.Lines.At(last.At.Address)!.Column).Distinct().Count() > 1)
            {
                throw facts.Places.Refusal(fact, $"{line} has {found.Count} indirect jumps or calls", $"name one: {Listed(found.Select(last => last.At.Address))}");
            }
        }
        else
        {
            Instruction named = facts.Code.Decode(facts.Places.Code(fact.At, fact));
            found = named.Transfer is Transfer.IndirectJump or Transfer.IndirectCall or Transfer.Return ? [named] : [];
        }

        return found.Count > 0
            ? found
            : throw facts.Places.Refusal(fact, $"there is no indirect jump or call at {fact.At}", "'chainbound loops' lists those that need targets");
    }

    /// <summary>Whether the address is a byte of an instruction that its function is known to reach.</summary>
    public bool IsKnown(ulong address) =>
        Around(address).SelectMany(procedure => procedure.Blocks)
            .Any(block => block.Start.Address <= address && block.Instructions is [.., var last] && address < last.Next.Address);

    /// <summary>A jump that the job never makes has no known targets, so the code that it leads to, and a loop that it closes, are not seen.</summary>
    public static bool MayHideCode(Procedure procedure) =>
        procedure.Blocks.Any(block => block.Transfer == Transfer.IndirectJump && block.Find(LinkKind.Jump) is null);

    /// <summary>To be called when new targets may lead to more code.</summary>
    public void Forget() => procedures.Clear();

    public string Listed(IEnumerable<ulong> addresses) => string.Join(", ", addresses.Distinct().Order().Take(8).Select(Image.Symbols.Describe));

    private IEnumerable<CodeAddress> EntriesAround(ulong address)
    {
        if (Image.Symbols.FunctionAt(address) is { } function)
        {
            return [facts.Code.Architecture.CodeAt(function.Value)];
        }

        // Assembly often gives its functions no size.
        Symbol? before = Image.Symbols.All.LastOrDefault(symbol => symbol.Kind == SymbolKind.Function && symbol.Address <= address);
        return before is null ? [facts.Entry] : [facts.Code.Architecture.CodeAt(before.Value), facts.Entry];
    }

    private Procedure At(CodeAddress entry)
    {
        if (!procedures.TryGetValue(entry, out Procedure? procedure))
        {
            if (facts.Code.ProcedureAt(entry).Blocks.Any(block => block.Transfer == Transfer.IndirectJump && block.Find(LinkKind.Return) is not null))
            {
                ProgramAnalysis.Explore(facts, entry, cancellation);
            }

            procedures[entry] = procedure = facts.Code.WholeProcedureAt(entry);
        }

        return procedure;
    }
}
