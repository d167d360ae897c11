namespace Chainbound.Isa;

/// <summary>A 64-bit register of the neutral language: a machine register, a flag or a temporary. Indices are below 128.</summary>
internal readonly record struct Register(byte Index)
{
    public RegisterSet Mask => RegisterSet.Of(Index);
}

/// <summary>A register or a constant.</summary>
internal readonly record struct Operand(bool IsConstant, Register Register, ulong Constant)
{
    public static implicit operator Operand(Register register) => new(false, register, 0);

    public static Operand Of(ulong constant) => new(true, default, constant);
}

/// <summary>Holds when <paramref name="Comparison"/>, applied at <paramref name="Width"/> bits, gives 1.</summary>
internal sealed record Condition(Operator Comparison, int Width, Operand Left, Operand Right);
