using Chainbound.Isa;

namespace Chainbound.ControlFlow;

/// <summary>Follows one procedure's transfers from its entry, and cuts its code into blocks.</summary>
internal sealed class BlockFinder(CodeMap code)
{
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
        }

        foreach (Link link in blocks.SelectMany(block => block.Links).Where(link => link.Kind < LinkKind.Return))
        {
            link.To = blockAt.GetValueOrDefault(link.Target);
        }

        var byAddress = Comparer<Block>.Create((first, second) => first.Start.Address.CompareTo(second.Start.Address));
        return [blockAt[entry], .. blocks.Where(block => block.Start != entry).Order(byAddress)];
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
        if (leaders.Add(target))
        {
            work.Push(target);
        }
    }

    private void Follow(Instruction transfer, CodeAddress? target)
    {
        fixedTargets[transfer.At] = target;
        Exits(transfer).FindAll(exit => exit.Kind < LinkKind.Return).ForEach(exit => Reach(exit.Target));
    }

    private void Scan(CodeAddress at)
    {
        Instruction? before = null;
        while (!code.Routines.Contains(at.Address) && seen.Add(at))
        {
            Instruction instruction = code.Decode(at);
            if (instruction.Transfer != Transfer.Next)
            {
                Follow(instruction, instruction.Transfer is Transfer.Jump or Transfer.Call ? instruction.Target
                    : instruction.Transfer is Transfer.IndirectJump or Transfer.IndirectCall ? FixedTarget(before, instruction)
                    : null);
                return;
            }

            (before, at) = (instruction, instruction.Next);
            if (code.StartsFunction(at.Address))
            {
                break;
            }
        }

        Reach(at);
    }

    private List<Exit> Exits(Instruction last)
    {
        List<Exit> exits = last.Transfer == Transfer.Next || last.Guard is not null ? [new(LinkKind.Fall, last.Next)] : [];
        CodeAddress? target = fixedTargets.GetValueOrDefault(last.At);
        switch (last.Transfer)
        {
            case Transfer.Call or Transfer.IndirectCall when target is not { } callee || code.MayReturn(callee):
                exits.Add(new(LinkKind.Resume, last.Next));
                if (target is { } subroutine && code.IsLocalSubroutine(subroutine))
                {
                    exits.Add(new(LinkKind.Return, default));
                }

                break;
            case Transfer.Trap
                when code.Architecture.ResumesAfter(last) && !code.StartsFunction(last.Next.Address) && !code.Image.CodeAt(last.Next.Address).IsEmpty:
                exits.Add(new(LinkKind.Wake, last.Next));
                break;
            case Transfer.Jump or Transfer.IndirectJump or Transfer.Return:
                IReadOnlyList<CodeAddress> told = code.TargetsOf(last.At.Address);
                IEnumerable<Exit> jumps = told.Count == 0 ? [] : told.Select(to => new Exit(LinkKind.Jump, to));
                exits.AddRange(target is { } only
                    ? jumps.Prepend(new(LinkKind.Jump, only)).Distinct()
                    : [.. jumps, new(LinkKind.Return, default), new(LinkKind.Unwind, default)]);
                break;
        }

        return exits;
    }

    private Block Cut(CodeAddress start)
    {
        if (code.Routines.Contains(start.Address))
        {
            var routine = new Block(start, []);
            routine.Add(LinkKind.Return);
            return routine;
        }

        List<Instruction> instructions = [code.Decode(start)];
        while (instructions[^1].Transfer == Transfer.Next && !leaders.Contains(instructions[^1].Next))
        {
            instructions.Add(code.Decode(instructions[^1].Next));
        }

        Instruction last = instructions[^1];
        var block = new Block(start, [.. instructions]) { Callee = last.Transfer is Transfer.Call or Transfer.IndirectCall ? fixedTargets[last.At] : null };
        Exits(last).ForEach(exit => block.Add(exit.Kind, exit.Target));
        return block;
    }

    private sealed record Exit(LinkKind Kind, CodeAddress Target);
}
