using Chainbound.Isa.Arm.Encodings;

namespace Chainbound.Isa.Arm;

/// <summary>One instruction on its way into the neutral language: its fields, and what has been made of them so far.</summary>
internal sealed class Translation(CodeAddress at, int length, Fields fields) : EffectBuilder
{
    private bool valid = true;
    private CodeAddress target;
    private Register? targetRegister;

    public DecoderState State { get; } = DecoderState.Of(at.Mode);

    public DecoderState NextState { get; set; } = DecoderState.Of(at.Mode).Advanced;

    public string Mnemonic { get; set; } = fields.Encoding.Mnemonic;

    public int ConditionCode { get; set; } = Conditions.Always;

    /// <summary>A guard that is not a condition code.</summary>
    public Condition? OwnGuard { get; set; }

    public ExecutionUnit Unit { get; set; }

    public Transfer Transfer { get; set; }

    /// <summary>What reading the program counter gives.</summary>
    public long ProgramCounter => Address + (State.Thumb ? 4 : 8);

    /// <summary>S asks for flags; F asks for them outside an IT block, as most 16-bit encodings do.</summary>
    public bool SetsFlags => Flag('S') || (Flag('F') && !State.InBlock);

    private long Address => (long)(at.Address & uint.MaxValue);

    /// <summary>A field, or 0 where the encoding has none of that name.</summary>
    public int this[char name] => Field(name) ?? 0;

    public int? Field(char name) => fields.Encoding.Field(name, fields.Word);

    public bool Flag(char name) => this[name] != 0;

    /// <summary>What fails this is undefined or unpredictable, and so no instruction.</summary>
    public void Require(bool condition) => valid &= condition;

    /// <summary>The core register that a field names, where the program counter is not allowed.</summary>
    public Register Core(char name) => CoreRegister(this[name]);

    public Register CoreRegister(int number)
    {
        Require(number < 15);
        return ArmRegisters.Core(number);
    }

    public Operand CoreOrPc(int number) => number == 15 ? Constant(ProgramCounter) : ArmRegisters.Core(number);

    /// <summary>The base of an address or of <c>adr</c>, for which the program counter is rounded down to a word.</summary>
    public Operand Base(int number) => number == 15 ? Constant(ProgramCounter & ~3) : ArmRegisters.Core(number);

    /// <summary>The addend that field a names; 15 or no field means none.</summary>
    public Operand? Accumulator() => Field('a') is < 15 and var number ? ArmRegisters.Core(number) : null;

    public void Link() => Set(ArmRegisters.Lr, Constant((Address + length) | (State.Thumb ? 1L : 0)));

    public void JumpTo(long address, bool thumb, Transfer transfer)
    {
        Leave(transfer);
        target = new(Constant(address).Constant, new DecoderState(thumb).Mode);
    }

    /// <summary>Jumps to a pointer whose lowest bit chooses the instruction set.</summary>
    public void JumpThrough(Register pointer, Transfer transfer)
    {
        Leave(transfer);
        targetRegister = pointer;
    }

    public Instruction Finish()
    {
        var next = new CodeAddress(Constant(Address + length).Constant, NextState.Mode);
        if (!valid)
        {
            return new Instruction(at, length, "invalid") { Next = next, Transfer = Transfer.Invalid };
        }

        Condition? guard = OwnGuard ?? Conditions.Guard(ConditionCode);
        Effect[] effects = Transfer == Transfer.Unsupported ? [] : Simplified();
        (RegisterSet reads, RegisterSet loads) = DataFlow.Summarise(effects);
        return new Instruction(at, length, ConditionCode >= Conditions.Always ? Mnemonic : Mnemonic + Conditions.Suffix(ConditionCode))
        {
            Next = next,
            Guard = guard,
            Effects = effects,
            Transfer = Transfer,
            Target = target,
            TargetRegister = targetRegister ?? default,
            Unit = Unit,
            Reads = (reads | DataFlow.MaskOf(guard) | (targetRegister?.Mask ?? default)) & ~ArmRegisters.Temporaries,
            Loads = loads,
        };
    }

    private void Leave(Transfer transfer)
    {
        // Only the last instruction of an IT block may branch.
        Require(!NextState.InBlock);
        Transfer = !State.Linked ? transfer : transfer is Transfer.Jump or Transfer.Call ? Transfer.Call : Transfer.IndirectCall;
    }
}
