using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Flow.Library;
using Chainbound.Isa;
using static Chainbound.Isa.RegisterUse;

namespace Chainbound.Flow.Execution;

/// <summary>A procedure, ready to run: its blocks as steps, without the results that nothing reads.</summary>
internal sealed class Body
{
    private readonly Architecture architecture;
    private readonly SymbolTable symbols;
    private readonly Dictionary<ulong, RegisterSet> written = [];
    private readonly BlockCode?[] codes;
    private readonly RegisterSet[] untouched;

    public Body(Procedure procedure, CodeMap code)
    {
        (Procedure, architecture, symbols) = (procedure, code.Architecture, code.Image.Symbols);
        ReturnsTwice = symbols.FunctionAt(procedure.Entry.Address)?.Name is "setjmp" or "_setjmp" or "sigsetjmp" or "__sigsetjmp"
            || CallShapes.SavesContext(code, procedure.Entry);
        PrivateSlots = new(() => PrivateLocals.Of(code, procedure), isThreadSafe: false);
        ExpectedHelper = IntegerHelper.ExpectedOf(code, procedure.Entry);
        IsLocalSubroutine = code.IsLocalSubroutine(procedure.Entry);
        codes = new BlockCode?[procedure.Blocks.Length];
        Loops = new LoopPlan?[procedure.Loops.Length];
        Live = new RegisterSet[procedure.SlotCount];
        untouched = new RegisterSet[procedure.Blocks.Length];
        FindLiveRegisters();
        FindUntouchedRegisters(code);
    }

    public Procedure Procedure { get; }

    public bool IsLocalSubroutine { get; }

    public Lazy<List<Values.FrameSlot>> PrivateSlots { get; }

    /// <summary>Whether it is setjmp. The longjmp that comes back to it looks like a call that never returns.</summary>
    public bool ReturnsTwice { get; }

    /// <summary>For each slot, the registers that may be read before they are written. Callers and callees may read any.</summary>
    public RegisterSet[] Live { get; }

    public LoopPlan?[] Loops { get; }

    /// <summary>How many of its activations have not returned.</summary>
    public int Active { get; set; }

    /// <summary>One of its loops has been found without a bound.</summary>
    public bool Hopeless { get; set; }

    /// <summary>An activation that has ended, for the next call to use.</summary>
    public Activation? Spare { get; set; }

    /// <summary>The procedures that are merged with it, if a call of it begins a merged loop.</summary>
    public MergedGroup? Group { get; init; }

    /// <summary>The floating-point operation that a compiler would call it for.</summary>
    public FloatShape? ExpectedOperation { get; init; }

    /// <summary>The integer operation that a compiler would call it for.</summary>
    public IntegerHelper? ExpectedHelper { get; }

    public bool MayReduceAngles { get; init; }

    /// <summary>Whether <see cref="LibraryCalls"/> has to look at its calls.</summary>
    public bool MayBeKnown => ExpectedOperation is not null || MayReduceAngles;

    /// <summary>Set once it has been found to be one.</summary>
    public AngleReduction? Reduction { get; set; }

    public BlockCode this[int block] => codes[block] ??= Lower(Procedure.Blocks[block]);

    private static MicroStep StepOf(Compute compute)
    {
        bool whole = compute.Operator == Operator.Move;
        StepKind kind = whole ? (compute.Left.IsConstant ? StepKind.Constant : StepKind.Move) : compute.Operator == Operator.Add
            ? StepKind.Add : StepKind.Compute;
        return new MicroStep(kind, compute.Operator, compute.Width, compute.Left, whole ? Operand.Of(0) : compute.Right) { Target = compute.Target.Index };
    }

    /// <summary>
    /// The low half of a sum or product depends only on the low halves of its operands. So where the result is sign-extended
    /// at once, it can be computed in 64 bits, and then keeps its relation to the operands wherever it does not overflow.
    /// </summary>
    private static Compute AtFullWidth(Compute compute, Effect? next) =>
        compute is { Width: 32, Operator: Operator.Add or Operator.Subtract or Operator.Multiply or Operator.Move }
            or { Width: 32, Operator: Operator.ShiftLeft, Right: { IsConstant: true, Constant: < 32 } }
        && next is Compute { Operator: Operator.SignExtend, Width: 64, Right: { IsConstant: true, Constant: 32 } } extension
        && extension.Left == (Operand)compute.Target && extension.Target == compute.Target
            ? compute with { Width = 64, Right = compute.Right is { IsConstant: true } right ? Operand.Of(unchecked((ulong)(int)right.Constant)) : compute.Right }
            : compute;

    private static RegisterSet WrittenIn(Block block)
    {
        RegisterSet written = default;
        foreach (Instruction instruction in block.Instructions)
        {
            written |= instruction.Writes();
        }

        return written;
    }

    private void FindLiveRegisters()
    {
        Live[Procedure.ReturnSlot] = Live[Procedure.UnwindSlot] = ~architecture.Temporaries;
        for (bool changed = true; changed;)
        {
            changed = false;
            for (int i = Procedure.Blocks.Length - 1; i >= 0; i--)
            {
                RegisterSet live = LiveBefore(Procedure.Blocks[i], []);
                changed |= live != Live[i] && Procedure.Blocks[i].Loop?.Header.Index == i;
                Live[i] = live;
            }
        }

        Array.ForEach(Procedure.Loops, loop => Live[Procedure.BackSlot(loop)] = Live[loop.Header.Index]);
    }

    /// <summary>Also marks each effect whose result is never read, if it is given a mark for each of the block's effects.</summary>
    private RegisterSet LiveBefore(Block block, Span<bool> dead)
    {
        // The stack pointer says which slots are in use, so it is read everywhere.
        RegisterSet live = architecture.StackPointer.Mask;
        foreach (Link link in block.Links)
        {
            live |= link.To is not null && link.Kind != LinkKind.Resume ? Live[link.To.Index] : link.Slot >= 0 ? ~architecture.Temporaries : default;
        }

        live |= block.Transfer is Transfer.IndirectCall or Transfer.IndirectJump or Transfer.Return && block.Instructions.Length > 0
            ? block.Instructions[^1].TargetRegister.Mask
            : default;
        for (int i = block.Instructions.Length - 1, first = dead.Length; i >= 0; i--)
        {
            Instruction instruction = block.Instructions[i];
            RegisterSet after = live;
            first -= instruction.Effects.Length;
            for (int place = instruction.Effects.Length - 1; place >= 0; place--)
            {
                (RegisterSet reads, RegisterSet writes) = Uses(instruction.Effects[place]);
                if (writes.Overlaps(live) || instruction.Effects[place] is Load or Store)
                {
                    live = (live & ~writes) | reads;
                }
                else if (!dead.IsEmpty)
                {
                    dead[first + place] = true;
                }
            }

            live |= architecture.StackPointer.Mask | (instruction.Guard is null ? default : after | MaskOf(instruction.Guard));
        }

        return live;
    }

    private void FindUntouchedRegisters(CodeMap code)
    {
        RegisterSet callers = (architecture.Preserved | architecture.ReturnAddress.Mask) & ~architecture.StackPointer.Mask;

        // A job of an endless task starts in the middle of a function, with that function's own values in the registers.
        Array.Fill(untouched, IsLocalSubroutine ? code.Waits.Count > 0 ? default : architecture.ReturnAddress.Mask : callers);
        foreach (Block block in Procedure.Blocks)
        {
            // A function that is jumped to starts afresh. Nothing is saved in a loop.
            bool startsFunction = code.StartsFunction(block.Start.Address) && block.TableCall is null;
            RegisterSet after = untouched[block.Index] = block.Loop is not null && !startsFunction ? default
                : startsFunction && block.Loop is null ? callers
                : untouched[block.Index];
            after &= after.IsEmpty ? default : ~WrittenIn(block);
            foreach (Link link in block.Links)
            {
                untouched[link.To?.Index ?? block.Index] &= link.To?.Index > block.Index ? after : RegisterSet.All;
            }
        }
    }

    /// <summary>
    /// A register that a function never writes may be pushed only to make room for a variable. A helper that saves registers for its
    /// caller writes none of them, but loads nothing either.
    /// </summary>
    private RegisterSet NeedSaving(Block block)
    {
        Symbol? function = symbols.FunctionAt(block.Start.Address);
        if (!written.TryGetValue(function?.Address ?? 0, out RegisterSet mask))
        {
            Block[] own = Array.FindAll(Procedure.Blocks, other => function?.Contains(other.Start.Address) ?? true);
            mask = Array.Exists(own, other => Array.Exists(other.Instructions, instruction => !instruction.Loads.IsEmpty))
                ? own.Aggregate(architecture.ReturnAddress.Mask, (all, other) => all | WrittenIn(other))
                : RegisterSet.All;
            written[function?.Address ?? 0] = mask;
        }

        return mask;
    }

    private BlockCode Lower(Block block)
    {
        bool[] dead = new bool[block.Instructions.Sum(instruction => instruction.Effects.Length)];
        LiveBefore(block, dead);
        List<MicroStep> steps = new(dead.Length + 1);
        RegisterSet callers = untouched[block.Index].IsEmpty ? default : untouched[block.Index] & NeedSaving(block);
        (int accesses, int effects) = (0, 0);
        foreach (Instruction instruction in block.Instructions)
        {
            int first = steps.Count;
            for (int place = 0; place < instruction.Effects.Length; place++)
            {
                Effect effect = instruction.Effects[place];
                if (!dead[effects++])
                {
                    Effect? next = place + 1 < instruction.Effects.Length ? instruction.Effects[place + 1] : null;
                    steps.Add(StepOf(effect, next, callers, ref accesses));
                }

                callers &= ~Uses(effect).Writes;
            }

            if (instruction.Writes().Overlaps(architecture.StackPointer.Mask))
            {
                steps.Add(new MicroStep(StepKind.Release));
            }

            bool transfers = instruction.Transfer != Transfer.Next;
            if (instruction.Guard is { } guard && (transfers || steps.Count > first))
            {
                steps.Insert(first, new MicroStep(transfers
                    ? StepKind.Branch
                    : StepKind.Guard, guard.Comparison, guard.Width, guard.Left, guard.Right)
                { End = steps.Count + 1 });
            }
        }

        return new BlockCode(block, [.. steps], accesses);
    }

    private static MicroStep StepOf(Effect effect, Effect? next, RegisterSet callers, ref int accesses) => effect switch
    {
        Compute compute => StepOf(AtFullWidth(compute, next)),
        Load load => new MicroStep(StepKind.Load, Left: load.Base)
        {
            Target = load.Target.Index,
            Offset = unchecked((ulong)load.Offset),
            Size = (byte)load.Size,
            Signed = load.Signed,
            End = accesses++,
        },
        Store store => new MicroStep(StepKind.Store, Left: store.Base, Right: store.Value)
        {
            Offset = unchecked((ulong)store.Offset),
            Size = (byte)store.Size,
            Saves = MaskOf(store.Value).Overlaps(callers),
            End = accesses++,
        },
        _ => new MicroStep(StepKind.Other) { Effect = effect },
    };
}
