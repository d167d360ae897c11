using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Flow.Values;
using Chainbound.Isa;

namespace Chainbound.Flow.Facts;

/// <summary>
/// A machine loop in terms of source lines. Only branches, stores and calls count, as compilers move other instructions freely.
/// Lines are those of the innermost function that holds all of these; what is inlined into it has the line of its call.
/// </summary>
internal sealed class LoopLines
{
    private readonly LineTable table;
    private readonly Procedure procedure;
    private readonly CodeLoop loop;
    private readonly List<InlinedCall> calls;
    private readonly int depth;
    private readonly int? frame;

    public LoopLines(LineTable table, Procedure procedure, CodeLoop loop)
    {
        (this.table, this.procedure, this.loop) = (table, procedure, loop);
        Holders = [table.Functions.At(loop.Header.Start.Address)];
        (ulong low, ulong high) = (procedure.Blocks.Min(block => block.Start.Address), procedure.Blocks.Max(block => block.LastAddress));
        calls = [.. table.InlinedCalls.Where(call => call.End > low && call.Address <= high).OrderBy(call => call.Depth)];
        List<Instruction> firm = [.. procedure.BlocksOf(loop).Where(block => block.TableCall is null).SelectMany(OwnInstructions)
            .Where(instruction => Acts(instruction) || Tests(instruction))];
        List<InlinedCall[]> chains = [.. firm.Where(instruction => table.At(instruction.At.Address) is not null)
            .Select(instruction => Chain(instruction.At.Address))];
        while (chains.Count > 0 && chains.TrueForAll(chain => chain.Length > depth && chain[depth].Id == chains[0][depth].Id))
        {
            Holders.Add(chains[0][depth].Callee);
            CallSites.Add(chains[0][depth].CallSite);
            frame = chains[0][depth++].Id;
        }

        Exits = [.. procedure.BlocksOf(loop)
            .Where(block => block.Links.Exists(link => link.Slot >= 0 && link.Kind < LinkKind.Unwind && !loop.Contains(link.To)))];
        ExitLines = [.. Exits.Where(block => block.Loop == loop).Select(TestLine).OfType<SourceLine>()];
        ActionLines = [.. firm.Where(Acts).Select(instruction => LineOf(instruction.At.Address)).OfType<SourceLine>()];
    }

    /// <summary>The function of the machine code, and those inlined into it down to the one whose lines these are.</summary>
    public List<DefinedFunction?> Holders { get; }

    /// <summary>The lines of the calls by which those were inlined.</summary>
    public List<SourceLine> CallSites { get; } = [];

    public bool IsInnermost => procedure.BlocksOf(loop).All(block => block.Loop == loop);

    public ulong Header => loop.Header.Start.Address;

    /// <summary>Whether it goes round through the start of a function, as calls that end a function can.</summary>
    public bool SpansFunctions => procedure.BlocksOf(loop).Any(block => table.Functions.At(block.JumpAddress) != Holders[0]);

    /// <summary>
    /// Whether one branch may stand for several tests, so that the loop can begin a round that the source does not:
    /// by instructions that are conditional, or that join the results of comparisons.
    /// </summary>
    public bool MayJoinTests => procedure.BlocksOf(loop).Where(block => block.Loop == loop).Any(JoinsTests);

    /// <summary>The lines of its calls.</summary>
    public IEnumerable<SourceLine> CallLines => procedure.BlocksOf(loop).Where(block => block.Find(LinkKind.Resume) is not null)
        .Select(block => LineOf(block.LastAddress)).OfType<SourceLine>();

    /// <summary>The blocks that can leave it.</summary>
    public List<Block> Exits { get; }

    /// <summary>The lines of the tests that leave it, without those of inner loops.</summary>
    public List<SourceLine> ExitLines { get; }

    /// <summary>The lines of its stores and calls.</summary>
    public List<SourceLine> ActionLines { get; }

    /// <summary>Whether its only way out is a test at the very end of the body.</summary>
    public bool TestsLast => Exits is [var only] && only.Links.TrueForAll(link => link.To == loop.Header || !loop.Contains(link.To));

    /// <summary>Whether its header is a test that leaves it, and does nothing that a body would.</summary>
    public bool IsTestedAtHeader => Exits.Contains(loop.Header) && !OwnInstructions(loop.Header).Any(Acts);

    /// <summary>Whether its stores and calls show that it has not been unrolled.</summary>
    public bool HasBodyOnce => ActionLines.Count > 0 && ActionLines.Distinct().Count() == ActionLines.Count;

    /// <summary>How many loops of its procedure hold it.</summary>
    public int LoopsAround => procedure.Loops.Count(outer => outer != loop && outer.Contains(loop.Header));

    /// <summary>The line of the loop statement, as far as the code tells: the first that leaves it, or the last test of a do-while.</summary>
    public SourceLine? Statement
    {
        get
        {
            SourceLine? first = ExitLines.MinBy(line => line.Line);
            return first is not null && HasActionBefore(first) && ExitLines.MaxBy(line => line.Line) is { } last && IsLatch(last) ? last : first;
        }
    }

    public bool IsFunction(string name) => table.Functions.Named(name).Any();

    public bool HasActionBefore(SourceLine line) => ActionLines.Exists(action => action.File == line.File && action.Line < line.Line);

    /// <summary>
    /// Whether every way round passes a test on one of the lines. If not, it may stand for two nested source loops. A test does not count
    /// if its branch or its comparison was inlined there with a function that has a loop of its own.
    /// </summary>
    public bool AlwaysTests(Func<SourceLine, bool> isOwn, Func<DefinedFunction, bool> hasLoop)
    {
        HashSet<Block> seen = [loop.Header];
        for (var work = new Stack<Block>(seen); work.TryPop(out Block? block);)
        {
            if (TestLine(block) is { } line && isOwn(line) && !InlinedInTest(block).Any(hasLoop))
            {
                continue;
            }

            foreach (Block next in block.Links.Select(link => link.To).OfType<Block>().Where(loop.Contains))
            {
                if (next == loop.Header)
                {
                    return false;
                }

                if (seen.Add(next))
                {
                    work.Push(next);
                }
            }
        }

        return true;
    }

    /// <summary>Whether a store or call on one of the lines comes before every way out, so that each header begins an iteration of the body.</summary>
    public bool BeginsWithBody(Func<SourceLine, bool> isBody)
    {
        for (Block? block = loop.Header; block is not null;)
        {
            if (OwnInstructions(block).Any(instruction => instruction.Guard is null && Acts(instruction)
                && LineOf(instruction.At.Address) is { } line && isBody(line)))
            {
                return true;
            }

            block = block.Links is [{ To: { } next }] && next != loop.Header && next.Loop == loop ? next : null;
        }

        return false;
    }

    /// <summary>Whether the way into the loop passes a copy of its test, which the compiler has put there in rotating it.</summary>
    public bool HasGuard(SourceLine test)
    {
        Block block = loop.Header;
        for (int distance = 0; distance < 4 && test.Column > 0; distance++)
        {
            if (procedure.Blocks.Where(other => other.Index < block.Index && other.Links.Exists(link => link.To == block)).ToList() is not [var before])
            {
                return false;
            }

            if (TestLine(block = before) is { } line)
            {
                return line == test && block.Loop == loop.Parent;
            }
        }

        return false;
    }

    /// <summary>Whether a test from that very place also lies outside the loop, as after peeling or unrolling.</summary>
    public bool IsCopied(SourceLine test) => procedure.Blocks.Any(block => !loop.Contains(block) && TestLine(block) == test);

    private bool JoinsTests(Block block)
    {
        if (!Exits.Contains(block))
        {
            return false;
        }

        // Follows the exit's test back through its block.
        RegisterSet needed = block.Instructions[^1].Reads;
        int comparisons = 0;
        foreach (Instruction instruction in Enumerable.Reverse(block.Instructions[..^1]).Where(one => one.Writes().Overlaps(needed)))
        {
            if (instruction.Guard is not null || instruction.Effects.Any(effect => effect is Select)
                || (Compares(instruction) && ++comparisons > 1 && !instruction.Reads.IsEmpty && IsJoin(block)))
            {
                return true;
            }

            needed = (needed & ~instruction.Writes()) | instruction.Reads;
        }

        return false;

        static bool IsJoin(Block block) =>
            block.Instructions.Any(one => one.Effects.Any(effect => effect is Compute { Operator: Operator.And or Operator.Or, Right.IsConstant: false }));
    }

    /// <summary>Without a call that only serves as a jump.</summary>
    private static IEnumerable<Instruction> OwnInstructions(Block block) =>
        block.Transfer == Transfer.Call && block.Callee is null ? block.Instructions[..^1] : block.Instructions;

    private static bool Tests(Instruction instruction) => instruction.Transfer != Transfer.Next && instruction.Guard is not null;

    private static bool Compares(Instruction instruction) => instruction.Effects.Any(effect => effect is Compute compute && compute.Operator.IsComparison());

    private static bool Acts(Instruction instruction) =>
        instruction.Transfer is Transfer.Call or Transfer.IndirectCall || instruction.Effects.Any(effect => effect is Store);

    private bool IsLatch(SourceLine line) =>
        Exits.Exists(block => TestLine(block) == line
            && block.Links.Exists(link => link.To == loop.Header || link.To is { Instructions.Length: 1, Links: [{ To: { } next }] } && next == loop.Header));

    private SourceLine? TestLine(Block block) =>
        block.Instructions is [.., var last] && (Tests(last) || block.Links.Count > 2)
            ? LineOf(ComparisonBehind(block)?.At.Address ?? block.JumpAddress)
            : null;

    /// <summary>
    /// Where a compiler has made a whole arm conditional, the branch is that arm's last jump or return, and has its line. The test is then the
    /// comparison that the arm depends on. Null for a branch that stands alone.
    /// </summary>
    private static Instruction? ComparisonBehind(Block block)
    {
        if (block.Instructions is not [.., { Guard: { Left.IsConstant: false } guard }])
        {
            return null;
        }

        int comparison = Array.FindLastIndex(block.Instructions[..^1], one => one.Writes().Overlaps(guard.Left.Register.Mask));
        bool endsAnArm = block.Transfer == Transfer.Return || Array.Exists(block.Instructions[(comparison + 1)..^1], one => one.Guard == guard);
        return comparison >= 0 && endsAnArm ? block.Instructions[comparison] : null;
    }

    /// <summary>The functions that were inlined with a block's branch, or with the comparison that decides it. The two can have different lines.</summary>
    private IEnumerable<DefinedFunction> InlinedInTest(Block block)
    {
        RegisterSet tested = block.Instructions[^1].Reads;
        Instruction? writer = Array.FindLast(block.Instructions[..^1], one => one.Writes().Overlaps(tested));
        Instruction?[] comparisons = [ComparisonBehind(block), writer is not null && Compares(writer) ? writer : null];
        IEnumerable<ulong> addresses = comparisons.OfType<Instruction>().Select(one => one.At.Address).Append(block.JumpAddress);
        return addresses.SelectMany(address => Chain(address).Skip(depth)).Select(call => call.Callee).OfType<DefinedFunction>();
    }

    /// <summary>The inlined calls around an instruction, outermost first.</summary>
    private InlinedCall[] Chain(ulong address) => [.. calls.Where(call => call.Address <= address && address < call.End)];

    private SourceLine? LineOf(ulong address)
    {
        InlinedCall[] chain = Chain(address);
        return chain.Length < depth || (depth > 0 && chain[depth - 1].Id != frame) ? null : chain.Length > depth ? chain[depth].CallSite : table.At(address);
    }
}
