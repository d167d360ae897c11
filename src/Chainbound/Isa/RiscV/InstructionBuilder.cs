namespace Chainbound.Isa.RiscV;

/// <summary>Collects one instruction's effects, and the registers that it reads and loads.</summary>
internal sealed class InstructionBuilder(CodeAddress at, int length, int width)
{
    private readonly List<Effect> effects = [];
    private RegisterSet reads;

    public int Width => width;

    public Operand NextAddress => AddressPlus(length);

    public Condition? Guard { get; set; }

    public Transfer Transfer { get; set; }

    public CodeAddress Target { get; set; }

    public Register TargetRegister { get; set; }

    public ExecutionUnit Unit { get; set; }

    public RegisterSet Loads { get; set; }

    /// <summary>Where a result for an integer register goes: one for x0 is lost in a temporary.</summary>
    public static Register Destination(int number) => number == 0 ? Registers.SecondTemporary : Registers.Integer(number);

    public Operand Constant(long value) => Operand.Of(unchecked((ulong)value) & (ulong.MaxValue >> (64 - width)));

    public Operand AddressPlus(long offset) => Constant(unchecked((long)at.Address + offset));

    public Operand Read(int number) => number == 0 ? Operand.Of(0) : Read(Registers.Integer(number));

    public Operand Read(Register register)
    {
        reads |= register.Mask;
        return register;
    }

    public void Add(Effect effect) => effects.Add(effect);

    public Register Compute(Register target, Operator operation, Operand left, Operand right) => Compute(target, operation, width, left, right);

    /// <summary>Folds constants and shows a copy as a move, so that an analysis need not know the idioms.</summary>
    public Register Compute(Register target, Operator operation, int bits, Operand left, Operand right)
    {
        Operand zero = Operand.Of(0);
        effects.Add(operation switch
        {
            _ when left.IsConstant && right.IsConstant =>
                new Compute(target, Operator.Move, bits, Operand.Of(Semantics.Evaluate(operation, bits, left.Constant, right.Constant)), zero),
            Operator.Add when right == zero => new Compute(target, Operator.Move, bits, left, zero),
            Operator.Add when left == zero => new Compute(target, Operator.Move, bits, right, zero),
            _ => new Compute(target, operation, bits, left, right),
        });
        return target;
    }

    public Register Move(Register target, Operand value) => Compute(target, Operator.Move, value, Operand.Of(0));

    /// <summary>Writes the low 32 bits of a value as RISC-V keeps them: sign-extended.</summary>
    public void MoveWord(Register target, Operand value) =>
        Compute(target, width == 64 ? Operator.SignExtend : Operator.Move, value, Operand.Of(width == 64 ? 32UL : 0));

    public Instruction Refuse(string mnemonic, Transfer why)
    {
        Transfer = why;
        return Finish(mnemonic);
    }

    public Instruction Finish(string mnemonic) => new(at, length, mnemonic)
    {
        Next = new CodeAddress(NextAddress.Constant),
        Guard = Guard,
        Effects = [.. effects],
        Transfer = Transfer,
        Target = Target,
        TargetRegister = TargetRegister,
        Unit = Unit,
        Reads = reads,
        Loads = Loads,
    };
}
