namespace Chainbound.Isa.SoftFloat;

/// <summary>A binary interchange format. A value is its bit pattern, zero-extended.</summary>
internal sealed class FloatFormat
{
    private FloatFormat(int width, int fractionBits)
    {
        Width = width;
        FractionBits = fractionBits;
        Bias = (1 << (width - fractionBits - 2)) - 1;
        SignBit = 1UL << (width - 1);
        LeastNormal = 1UL << fractionBits;
        Infinity = SignBit - LeastNormal;
    }

    public static FloatFormat Binary16 { get; } = new(16, 10);

    public static FloatFormat Binary32 { get; } = new(32, 23);

    public static FloatFormat Binary64 { get; } = new(64, 52);

    public int Width { get; }

    public int FractionBits { get; }

    public int Bias { get; }

    public ulong SignBit { get; }

    public ulong LeastNormal { get; }

    public ulong Infinity { get; }

    public ulong QuietBit => LeastNormal >> 1;

    /// <summary>The positive quiet NaN without a payload.</summary>
    public ulong DefaultNaN => Infinity | QuietBit;

    public ulong Magnitude(ulong bits) => bits & (SignBit - 1);

    public ulong WithSign(bool negative, ulong magnitude) => negative ? SignBit | magnitude : magnitude;

    public bool IsNegative(ulong bits) => (bits & SignBit) != 0;

    public bool IsZero(ulong bits) => Magnitude(bits) == 0;

    public bool IsSubnormal(ulong bits) => !IsZero(bits) && Magnitude(bits) < LeastNormal;

    public bool IsInfinite(ulong bits) => Magnitude(bits) == Infinity;

    public bool IsNaN(ulong bits) => Magnitude(bits) > Infinity;

    public bool IsSignaling(ulong bits) => IsNaN(bits) && (bits & QuietBit) == 0;

    /// <summary>Zeros of either sign are equal. Which NaNs make a comparison invalid is for the caller to say.</summary>
    public FloatOrder Compare(ulong left, ulong right)
    {
        if (IsNaN(left) || IsNaN(right))
        {
            return FloatOrder.Unordered;
        }

        long first = Rank(left);
        long second = Rank(right);
        return first < second ? FloatOrder.Less : first == second ? FloatOrder.Equal : FloatOrder.Greater;
    }

    private long Rank(ulong bits) => IsNegative(bits) ? -(long)Magnitude(bits) : (long)Magnitude(bits);
}
