namespace Chainbound.Isa.SoftFloat;

/// <summary>The rounding directions of IEEE 754.</summary>
internal enum Rounding
{
    NearestEven,
    TowardZero,
    Down,
    Up,
    NearestAway,
}

/// <summary>The exceptions of IEEE 754. Tininess is detected after rounding.</summary>
[Flags]
internal enum FloatExceptions
{
    None = 0,
    Inexact = 1,
    Underflow = 2,
    Overflow = 4,
    DivideByZero = 8,
    Invalid = 16,
}

internal enum FloatOrder
{
    Less,
    Equal,
    Greater,
    Unordered,
}

/// <summary>A bit pattern, zero-extended, and the exceptions that computing it raised.</summary>
internal readonly record struct FloatResult(ulong Bits, FloatExceptions Exceptions = FloatExceptions.None);
