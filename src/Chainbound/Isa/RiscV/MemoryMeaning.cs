namespace Chainbound.Isa.RiscV;

/// <summary>Integer loads, stores and atomics.</summary>
internal static class MemoryMeaning
{
    public static void Build(InstructionBuilder builder, Encoding encoding, Word word)
    {
        int size = 1 << (word.Function & 3);
        Operand pointer = builder.Read(word.Source1);
        Register target = InstructionBuilder.Destination(word.Destination);
        bool loads = encoding.Form is Form.Load or Form.LoadReserved or Form.Atomic;
        builder.Loads = loads && word.Destination != 0 ? target.Mask : RegisterSet.None;
        switch (encoding.Form)
        {
            case Form.Load or Form.LoadReserved:
                builder.Add(new Load(target, pointer, encoding.Form == Form.Load ? word.Immediate : 0, size, Signed: word.Function < 4));
                break;
            case Form.Store:
                builder.Add(new Store(builder.Read(word.Source2), pointer, word.StoreOffset, size));
                break;
            case Form.StoreConditional:
                StoreConditional(builder, target, pointer, builder.Read(word.Source2), size);
                break;
            default:
                Atomic(builder, encoding.Operator, target, pointer, builder.Read(word.Source2), size);
                break;
        }
    }

    // Only the running machine knows whether it succeeds, and so what memory holds afterwards. In the simulator it always does.
    private static void StoreConditional(InstructionBuilder builder, Register target, Operand pointer, Operand value, int size)
    {
        Register failed = Registers.Temporary;
        Register stored = Registers.SecondTemporary;
        builder.Add(new Unknown(failed));
        builder.Add(new Unknown(stored));
        builder.Add(new Select(stored, new Condition(Operator.Equal, builder.Width, failed, Operand.Of(0)), value, stored));
        builder.Add(new Store(stored, pointer, 0, size));
        builder.Move(target, failed);
    }

    private static void Atomic(InstructionBuilder builder, Operator operation, Register target, Operand pointer, Operand operand, int size)
    {
        Register old = Registers.Temporary;
        Register changed = Registers.SecondTemporary;
        builder.Add(new Load(old, pointer, 0, size, Signed: true));
        builder.Add(operation switch
        {
            Operator.Move => new Compute(changed, operation, size * 8, operand, Operand.Of(0)),
            Operator.Add or Operator.And or Operator.Or or Operator.Xor => new Compute(changed, operation, size * 8, old, operand),
            _ => new Select(changed, new Condition(operation, size * 8, old, operand), old, operand),
        });
        builder.Add(new Store(changed, pointer, 0, size));
        builder.Move(target, old);
    }
}
