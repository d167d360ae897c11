using Chainbound.Binaries;
using Chainbound.Isa;
using Chainbound.Simulation;

namespace Chainbound.Tests.Simulation;

internal sealed record TracedInstruction(Instruction Instruction, bool Taken, IReadOnlyList<(AccessKind Kind, ulong Address)> Data);

/// <summary>Runs main from the file's data in the plainest way, straight from the records of the neutral language.</summary>
internal sealed class ReferenceInterpreter(ProgramImage image)
{
    private readonly Architecture architecture = Architectures.For(image);
    private readonly ulong[] registers = new ulong[128];
    private readonly Dictionary<ulong, byte> written = [];

    public List<TracedInstruction> Trace(ulong stackTop)
    {
        foreach ((Register register, ulong value) in architecture.StartupRegisters(name => image.Symbols.Named(name) is [var symbol] ? symbol.Value : null))
        {
            registers[register.Index] = value;
        }

        registers[architecture.StackPointer.Index] = stackTop;
        List<TracedInstruction> trace = [];
        for (CodeAddress at = architecture.CodeAt(image.Symbols.Named("main")[0].Value); at.Address != 0;)
        {
            Instruction instruction = architecture.Decode(at, image.CodeAt(at.Address));
            bool enabled = instruction.Guard is null || Holds(instruction.Guard);
            List<(AccessKind, ulong)> data = [];
            Array.ForEach(enabled ? instruction.Effects : [], effect => Perform(effect, data));
            trace.Add(new TracedInstruction(instruction, enabled && instruction.Transfer != Transfer.Next, data));
            at = !trace[^1].Taken ? instruction.Next
                : instruction.Transfer is Transfer.Jump or Transfer.Call ? instruction.Target
                : architecture.CodeAt(ValueOf(instruction.TargetRegister));
        }

        return trace;
    }

    private ulong ValueOf(Operand operand) => operand.IsConstant ? operand.Constant : registers[operand.Register.Index];

    private bool Holds(Condition test) => Semantics.Evaluate(test.Comparison, test.Width, ValueOf(test.Left), ValueOf(test.Right)) == 1;

    private ulong AddressOf(Operand pointer, long offset) => Semantics.Evaluate(Operator.Add, architecture.Width, ValueOf(pointer), unchecked((ulong)offset));

    private byte ByteAt(ulong address) =>
        written.TryGetValue(address, out byte value) ? value
        : image.SectionAt(address) is { } section && address - section.Start < (ulong)section.Bytes.Length ? section.Bytes.Span[(int)(address - section.Start)]
        : (byte)0;

    private void Perform(Effect effect, List<(AccessKind, ulong)> data)
    {
        switch (effect)
        {
            case Compute compute:
                registers[compute.Target.Index] = Semantics.Evaluate(compute.Operator, compute.Width, ValueOf(compute.Left), ValueOf(compute.Right));
                break;
            case Select select:
                registers[select.Target.Index] = ValueOf(Holds(select.Condition) ? select.IfTrue : select.IfFalse);
                break;
            case Apply apply:
                registers[apply.Target.Index] = apply.Function.Evaluate(ValueOf(apply.First), ValueOf(apply.Second), ValueOf(apply.Third), ValueOf(apply.Mode));
                break;
            case Load load:
                ulong from = AddressOf(load.Base, load.Offset);
                ulong loaded = Enumerable.Range(0, load.Size).Aggregate(0UL, (all, index) => all | ((ulong)ByteAt(from + (ulong)index) << (8 * index)));
                registers[load.Target.Index] = load.Signed ? Semantics.Evaluate(Operator.SignExtend, architecture.Width, loaded, 8 * (ulong)load.Size) : loaded;
                data.Add((AccessKind.Load, from));
                break;
            case Store store:
                ulong to = AddressOf(store.Base, store.Offset);
                for (int index = 0; index < store.Size; index++)
                {
                    written[to + (ulong)index] = BitConverter.GetBytes(ValueOf(store.Value))[index];
                }

                data.Add((AccessKind.Store, to));
                break;
            default:
                throw new NotSupportedException(effect.ToString());
        }
    }
}
