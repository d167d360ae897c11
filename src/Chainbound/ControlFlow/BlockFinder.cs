using Chainbound.Isa;

namespace Chainbound.ControlFlow;

/// <summary>Follows one procedure's transfers from its entry, and cuts its code into blocks.</summary>
/// <param name="code">The program.</param>
/// <param name="isForJobs">Whether the code ends where a job does: at a wait, and at what never runs.</param>
internal sealed class BlockFinder(CodeMap code, bool isForJobs)
{
    /// <summary>The target of a way on that leads to no code.</summary>
    private static readonly CodeAddress Nowhere = new(ulong.MaxValue);

    private readonly HashSet<CodeAddress> seen = [];
    private readonly HashSet<CodeAddress> leaders = [];
    private readonly Dictionary<CodeAddress, CodeAddress?> fixedTargets = [];
    private readonly Stack<CodeAddress> work = [];

    /// <summary>The blocks, the entry first.</summary>
    public List<Block> Find(CodeAddress entry)
    {
        Reach(entry);
        while (work.TryPop(out CodeAddress start))
        {
            Scan(start);

            // A transfer that is jumped to may get its target from elsewhere than the instruction before it.
            if (fixedTargets.GetValueOrDefault(start) is not null && code.Decode(start) is { Transfer: Transfer.IndirectJump or Transfer.IndirectCall } shared)
            {
                Follow(shared, null);
            }
        }

        Dictionary<CodeAddress, Block> blockAt = [];
        List<Block> blocks = [];
        foreach (CodeAddress leader in leaders)
        {
            blocks.Add(blockAt[leader] = Cut(leader));
            if (blocks[^1].Links is [{ To: { } helper }])
            {
                blocks.Add(helper);
            }
        }

        foreach (Link link in blocks.SelectMany(block => block.Links).Where(link => link.Kind < LinkKind.Return))
        {
            link.To ??= blockAt.GetValueOrDefault(link.Target);
        }

        var byAddress = Comparer<Block>.Create((first, second) => first.Start.Address.CompareTo(second.Start.Address));
        return [blockAt[entry], .. blocks.Where(block => block != blockAt[entry]).Order(byAddress)];
    }

    /// <summary>Those from which a return may be reached. An instruction that is not understood may lead anywhere, so it stays.</summary>
    public static List<Block> Returning(List<Block> blocks)
    {
        ILookup<Block?, Block> predecessors = blocks.SelectMany(block => block.Links).ToLookup(link => link.To, link => link.From);
        List<Block> returning = blocks.FindAll(block => block.Find(LinkKind.Return) is not null || block.Transfer is Transfer.Unsupported or Transfer.Invalid);
        HashSet<Block> kept = [.. returning];
        for (int i = 0; i < returning.Count; i++)
        {
            returning.AddRange(predecessors[returning[i]].Where(kept.Add));
        }

        foreach (Link link in returning.SelectMany(block => block.Links).Where(link => link.To is not null && !kept.Contains(link.To)))
        {
            link.To = null;
        }

        return blocks.FindAll(kept.Contains);
    }

    /// <summary>The target of an indirect transfer that the instruction before it has computed from constants, as in a far call.</summary>
    private CodeAddress? FixedTarget(Instruction? before, Instruction transfer)
    {
        if (before is not { Guard: null, Effects: [Compute { Left.IsConstant: true }] })
        {
            return null;
        }

        var known = new Dictionary<Register, ulong>();
        foreach (Effect effect in before.Effects.Concat(transfer.Effects))
        {
            if (effect is not Compute compute || Read(compute.Left) is not { } left
                || (compute.Operator == Operator.Move ? 0 : Read(compute.Right)) is not { } right)
            {
                return null;
            }

            known[compute.Target] = Semantics.Evaluate(compute.Operator, compute.Width, left, right);
        }

        return Read(transfer.TargetRegister) is { } target ? code.Architecture.CodeAt(target) : null;

        ulong? Read(Operand operand) => operand.IsConstant ? operand.Constant : known.TryGetValue(operand.Register, out ulong value) ? value : null;
    }

    private void Reach(CodeAddress target)
    {
        if (target != Nowhere && leaders.Add(target))
        {
            work.Push(target);
        }
    }

    private void Follow(Instruction transfer, CodeAddress? target)
    {
        fixedTargets[transfer.At] = target;
        foreach (Exit exit in Exits(transfer))
        {
            Reach(exit.Kind < LinkKind.Return ? exit.Target : Nowhere);
        }
    }

    private void Scan(CodeAddress at)
    {
        Instruction? before = null;
        while (!IsLeftOut(at) && !IsForbidden(at) && seen.Add(at))
        {
            Instruction instruction = code.Decode(at);
            if (instruction.Transfer != Transfer.Next)
            {
                Follow(instruction, instruction.Transfer is Transfer.Jump or Transfer.Call ? instruction.Target
                    : instruction.Transfer is Transfer.IndirectJump or Transfer.IndirectCall ? FixedTarget(before, instruction)
                    : null);
                return;
            }

            (before, at) = (instruction, NextOf(instruction));
            if (code.StartsFunction(at.Address) || code.EndsFunction(instruction))
            {
                break;
            }
        }

        Reach(at);
    }

    private List<Exit> Exits(Instruction last)
    {
        List<Exit> exits = last.Transfer == Transfer.Next || last.Guard is not null ? [new(LinkKind.Fall, NextOf(last))] : [];
        CodeAddress? target = fixedTargets.GetValueOrDefault(last.At);
        switch (last.Transfer)
        {
            case Transfer.Call or Transfer.IndirectCall when IsWaiting(target):
                exits.Add(new(LinkKind.Jump, target!.Value));
                break;
            case Transfer.Call when code.TableHelperOf(last) is not null:
                exits.AddRange(ComputedExits(last.At.Address));
                break;
            case Transfer.Call when code.IsLongJump(last):
                exits.Add(new(LinkKind.Jump, last.Target));
                break;
            case Transfer.Call or Transfer.IndirectCall when target is not { } callee || code.MayReturn(callee):
                exits.Add(new(LinkKind.Resume, NextOf(last)));

                // Such a callee has to be run even if nothing after the call returns.
                if (target is { } subroutine && (code.IsLocalSubroutine(subroutine) || CallShapes.MovesReturnAddress(code, subroutine)))
                {
                    exits.Add(new(LinkKind.Return, default));
                }

                break;
            case Transfer.Trap when code.Architecture.ResumesAfter(last) && !code.StopsAfter(last) && !code.Image.CodeAt(last.Next.Address).IsEmpty:
                exits.Add(new(LinkKind.Wake, last.Next));
                break;
            case Transfer.Jump when target is { } direct && code.TargetsOf(last.At.Address).Count == 0:
                exits.Add(new(LinkKind.Jump, direct));
                break;
            case Transfer.Jump or Transfer.IndirectJump or Transfer.Return:
                exits.AddRange(target is { } only ? ToldExits(last.At.Address).Prepend(new(LinkKind.Jump, only)).Distinct() : ComputedExits(last.At.Address));
                break;
        }

        return exits;
    }

    private bool IsLeftOut(CodeAddress at) => code.Routines.Contains(at.Address) || (isForJobs && code.Waits.Contains(at.Address));

    private bool IsForbidden(CodeAddress at) => isForJobs && code.Forbidden.Contains(at.Address);

    private bool IsWaiting(CodeAddress? callee) => isForJobs && callee is { } known && code.Waiting.Contains(known.Address);

    private CodeAddress NextOf(Instruction instruction) => code.StopsAfter(instruction) ? Nowhere : instruction.Next;

    private IEnumerable<Exit> ToldExits(ulong jump) => code.TargetsOf(jump).Select(to => new Exit(LinkKind.Jump, to));

    private List<Exit> ComputedExits(ulong jump) => [.. ToldExits(jump), new(LinkKind.Return, default), new(LinkKind.Unwind, default)];

    private Block Cut(CodeAddress start)
    {
        if (IsForbidden(start))
        {
            return new Block(start, []);
        }

        if (IsLeftOut(start))
        {
            var routine = new Block(start, []) { IsWait = isForJobs && code.Waits.Contains(start.Address) };
            routine.Add(LinkKind.Return);
            return routine;
        }

        List<Instruction> instructions = [code.Decode(start)];
        while (instructions[^1].Transfer == Transfer.Next && !leaders.Contains(instructions[^1].Next) && !code.EndsFunction(instructions[^1]))
        {
            instructions.Add(code.Decode(instructions[^1].Next));
        }

        Instruction last = instructions[^1];
        Instruction[]? helper = code.TableHelperOf(last);
        bool calls = last.Transfer is Transfer.Call or Transfer.IndirectCall && helper is null && !code.IsLongJump(last) && !IsWaiting(fixedTargets[last.At]);
        var block = new Block(start, [.. instructions]) { Callee = calls ? fixedTargets[last.At] : null };
        Block leaving = helper is null ? block : block.Add(LinkKind.Jump, last.Target).To = new Block(last.Target, helper) { TableCall = last.At.Address };
        foreach (Exit exit in Exits(last))
        {
            leaving.Add(exit.Kind, exit.Target);
        }

        return block;
    }

    private sealed record Exit(LinkKind Kind, CodeAddress Target);
}
