namespace Chainbound.Isa;

/// <summary>Where an instruction is, with the decoder state that it is reached in (such as Thumb, or a place in an IT block).</summary>
internal readonly record struct CodeAddress(ulong Address, uint Mode = 0);

/// <summary>Which execute latency an instruction has.</summary>
internal enum ExecutionUnit
{
    Simple,
    Multiply,
    Divide,
    Float,
    FloatDivide,
}

/// <summary>Where control goes after an instruction's effects. Calls and returns are so by convention, which an analysis has to check.</summary>
internal enum Transfer
{
    Next,
    Jump,
    Call,
    IndirectJump,
    IndirectCall,
    Return,

    /// <summary>A system call, breakpoint or wait: control leaves the program.</summary>
    Trap,

    /// <summary>A valid encoding that Chainbound does not model.</summary>
    Unsupported,

    /// <summary>No instruction, or no code at this address.</summary>
    Invalid,
}

/// <summary>A machine instruction in the neutral language.</summary>
internal sealed record Instruction(CodeAddress At, int Length, string Mnemonic)
{
    /// <summary>The instruction that follows, and the return address of a call.</summary>
    public required CodeAddress Next { get; init; }

    /// <summary>Tested first. Where it fails, the instruction has no effect and control goes to Next: a branch is a guarded jump.</summary>
    public Condition? Guard { get; init; }

    /// <summary>They include the write of a call's link register. Each load and each store is one data access.</summary>
    public Effect[] Effects { get; init; } = [];

    public Transfer Transfer { get; init; }

    /// <summary>The target of a direct jump or call.</summary>
    public CodeAddress Target { get; init; }

    /// <summary>Holds, after the effects, the target of an indirect transfer or return; see <see cref="Architecture.CodeAt"/>.</summary>
    public Register TargetRegister { get; init; }

    public ExecutionUnit Unit { get; init; }

    /// <summary>The machine registers that it reads, its guard included.</summary>
    public RegisterSet Reads { get; init; }

    /// <summary>The machine registers that get their value from memory. The next instruction has to wait for them.</summary>
    public RegisterSet Loads { get; init; }
}
