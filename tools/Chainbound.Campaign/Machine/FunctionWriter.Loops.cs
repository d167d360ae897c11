using Chainbound.Campaign.Programs;
using Chainbound.Model;
using static Chainbound.Campaign.Machine.Assembler;

namespace Chainbound.Campaign.Machine;

/// <summary>Loops and the ways out of them.</summary>
internal sealed partial class FunctionWriter
{
    private const int WideMask = 0xFFFF;

    private static readonly int[] Counters = [9, 18, 19, 20];
    private static readonly int[] Limits = [21, 22, 23, 24];

    private readonly List<OpenLoop> loops = [];

    private OpenLoop? LoopAt(int level) => loops.Count == 0 ? null : loops[Math.Max(0, loops.Count - 1 - level)];

    private void Write(Repeat spec)
    {
        spec = spec.Limit == LimitKind.Stated ? spec with { SideEntry = null } : spec;
        bool triangular = spec.Limit == LimitKind.Triangular && loops.Count > 0;
        var loop = new OpenLoop(spec, loops.Count, triangular ? Math.Min(loops[^1].Most, 15) + 1 : spec.Count);
        var middle = new Label();
        SetLimit(loop, spec.Form == LoopForm.CountDown ? loop.Counter : loop.Limit, triangular);
        Start(loop);
        if (spec.SideEntry is not null)
        {
            JumpIf(spec.SideEntry, holds: true, middle);
        }

        Label start = code.Mark();
        Enter(loop);
        loops.Add(loop);
        Statement[] body = spec.Parts[0];
        Write(body[..((body.Length + 1) / 2)]);
        code.Mark(middle);
        Write(body[((body.Length + 1) / 2)..]);
        loops.Remove(loop);
        code.Mark(loop.Latch);
        Step(loop, isLast: true);
        program.AddLoop(start, code.Mark(loop.Exit), loop.Most + 1);
        if (spec.Limit == LimitKind.Stated)
        {
            int extra = spec.Form is LoopForm.TestAtTop or LoopForm.OnStack ? 1 : 0;
            program.State(function, (_, _) =>
                new LoopFact(PlaceOf(loop.Header), loop.IsLeftEarly ? null : TableLimit(spec.Count, 0) + extra, spec.Count + extra));
        }
    }

    private static int TableLimit(int count, int index) => Math.Max(1, count - (count * (15 - index) / 24));

    private void SetLimit(OpenLoop loop, int target, bool triangular)
    {
        Repeat spec = loop.Spec;
        var input = new Value(Origin.Input, spec.Count % 4);
        if (triangular)
        {
            code.Immediate(Alu.Add, target, Read(new Value(Origin.Counter, 0), target), 1);
        }
        else if (spec.Limit is LimitKind.Constant or LimitKind.Triangular)
        {
            code.Constant(target, spec.Count);
        }
        else if (spec.Limit is LimitKind.Table or LimitKind.Stated or LimitKind.Masked)
        {
            int less = spec.Limit == LimitKind.Masked ? 1 : 0;
            Read(input, target);
            LookUp(target, program.AddTable(spec.Limit != LimitKind.Table, Enumerable.Range(0, 16)
                .Select<int, Func<long>>(index => () => TableLimit(spec.Count, index) - less)));
            if (spec.Limit == LimitKind.Masked)
            {
                code.Constant(Second, WideMask);
                code.Compute(Alu.And, target, target, Second);
                code.Immediate(Alu.Add, target, target, 1);
            }
        }
        else
        {
            Read(spec.Limit == LimitKind.Input ? input : input with { Origin = spec.Limit == LimitKind.Argument ? Origin.Argument : Origin.Variable }, target);
            Scale(target, spec.Count);
        }
    }

    /// <summary>Turns a value from 0 to 15 into one from 1 to count, by a remainder, a comparison or a multiplication.</summary>
    private void Scale(int target, int count)
    {
        code.Constant(Second, count % 3 == 1 && count <= 16 ? count - 1 : count);
        if (count > 16 || count % 3 == 2)
        {
            code.Compute(Alu.Multiply, target, target, Second);
            code.Immediate(Alu.ShiftRight, target, target, 4);
        }
        else if (count % 3 == 1)
        {
            var within = new Label();
            code.Branch(BranchIf.AtLeast, Second, target, within);
            code.Compute(Alu.Add, target, Zero, Second);
            code.Mark(within);
        }
        else
        {
            code.Compute(Alu.Remainder, target, target, Second);
        }

        code.Immediate(Alu.Add, target, target, 1);
    }

    private void Start(OpenLoop loop)
    {
        if (loop.Spec.Form != LoopForm.CountDown)
        {
            code.Constant(loop.Counter, 0);
        }

        if (loop.Spec.Form == LoopForm.OnStack)
        {
            code.Store(loop.Counter, Stack, loop.Slot);
        }
    }

    private void Enter(OpenLoop loop)
    {
        if (loop.Spec.Form == LoopForm.OnStack)
        {
            code.Jump(loop.Header);
        }
        else
        {
            code.Mark(loop.Header);
        }

        if (loop.Spec.Form == LoopForm.TestAtTop)
        {
            code.Branch(BranchIf.AtLeast, loop.Counter, loop.Limit, loop.Exit);
        }

        code.Mark(loop.Body);
    }

    /// <summary>Counts an iteration, and goes back for the next or falls through.</summary>
    private void Step(OpenLoop loop, bool isLast)
    {
        LoopForm form = loop.Spec.Form;
        if (form == LoopForm.OnStack)
        {
            code.Load(First, Stack, loop.Slot);
            code.Immediate(Alu.Add, First, First, 1);
            code.Store(First, Stack, loop.Slot);
        }
        else
        {
            code.Immediate(Alu.Add, loop.Counter, loop.Counter, form == LoopForm.CountDown ? -1 : 1);
        }

        if (form == LoopForm.OnStack && isLast)
        {
            code.Mark(loop.Header);
            code.Load(loop.Counter, Stack, loop.Slot);
        }
        else if (form is LoopForm.OnStack or LoopForm.TestAtTop)
        {
            code.Jump(loop.Header);
            return;
        }

        BranchIf goesOn = form is LoopForm.UntilEqual or LoopForm.CountDown ? BranchIf.Unequal : BranchIf.Less;
        code.Branch(goesOn, loop.Counter, form == LoopForm.CountDown ? Zero : loop.Limit, loop.Body);
        if (!isLast)
        {
            code.Jump(loop.Exit);
        }
    }

    private void Write(Escape escape)
    {
        OpenLoop? loop = escape.Kind == EscapeKind.Return ? null : LoopAt(escape.Level);
        int firstLeft = loop is null ? 0 : loop.Depth + (escape.Kind == EscapeKind.Break ? 0 : 1);
        loops[firstLeft..].ForEach(left => left.IsLeftEarly = true);
        if (loop is null || escape.Kind != EscapeKind.BackEdge)
        {
            JumpIf(escape.Test, holds: true, loop is null ? exit : escape.Kind == EscapeKind.Break ? loop.Exit : loop.Latch);
            return;
        }

        var stay = new Label();
        JumpIf(escape.Test, holds: false, stay);
        Step(loop, isLast: false);
        code.Mark(stay);
    }

    /// <summary>A loop that is being written. Its counter never passes <paramref name="Most"/>.</summary>
    private sealed record OpenLoop(Repeat Spec, int Depth, int Most)
    {
        public Label Header { get; } = new();

        public Label Body { get; } = new();

        public Label Latch { get; } = new();

        public Label Exit { get; } = new();

        public bool IsLeftEarly { get; set; }

        public int Counter => Counters[Depth];

        public int Limit => Limits[Depth];

        public int Slot => Layout.FrameCounters + (4 * Depth);
    }
}
