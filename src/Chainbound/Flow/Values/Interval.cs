using System.Numerics;
using System.Runtime.CompilerServices;

namespace Chainbound.Flow.Values;

/// <summary>
/// A wrapping strided interval: Low, Low + Stride, ... Low + Span, modulo 2^Width. It is never empty, and its stride is 0
/// exactly where it has one value. It has no sign: one that passes from all ones to zero holds small signed numbers.
/// </summary>
/// <remarks>
/// The lattice contract: every operation gives a set that holds each result of the concrete operation. <see cref="Join"/> is an
/// upper bound and <see cref="Meet"/> holds the intersection, but neither is the least such, so no caller may rely on monotony.
/// </remarks>
internal readonly record struct Interval
{
    private Interval(int width, ulong low, ulong span, ulong stride) => (Width, Low, Span, Stride) = (width, low, span, stride);

    public int Width { get; }

    public ulong Low { get; }

    public ulong Span { get; }

    public ulong Stride { get; }

    public ulong Mask => MaskOf(Width);

    public ulong SignBit => 1UL << (Width - 1);

    public ulong High => unchecked(Low + Span) & Mask;

    public bool IsSingle => Span == 0;

    /// <summary>The number of values, less one.</summary>
    public ulong Steps => Stride <= 1 ? Span : Span / Stride;

    /// <summary>Whether one more stride leads back to Low, so that only the low bits are known.</summary>
    public bool IsCircle
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Span != 0 && unchecked(Span + Stride - 1) == Mask;
    }

    public bool Wraps => Span > Mask - Low;

    public ulong UnsignedMin => !Wraps ? Low : Stride == 1 ? 0 : High % Stride;

    public ulong UnsignedMax => !Wraps ? Low + Span : Stride == 1 ? Mask : Mask - ((Mask - Low) % Stride);

    public long SignedMin => Signed(Plus(SignBit).UnsignedMin ^ SignBit, Width);

    public long SignedMax => Signed(Plus(SignBit).UnsignedMax ^ SignBit, Width);

    /// <summary>How many low bits are equal in all values.</summary>
    public int FixedBits => IsSingle ? Width : BitOperations.TrailingZeroCount(Stride);

    /// <summary>How many low bits are zero in all values.</summary>
    public int ZeroBits => Math.Min(FixedBits, BitOperations.TrailingZeroCount(Low));

    private bool IsAll => Span == Mask && Stride == 1;

    public static ulong MaskOf(int width) => ulong.MaxValue >> unchecked(64 - width);

    public static long Signed(ulong value, int width) => unchecked((long)(value << (64 - width))) >> (64 - width);

    public static Interval Single(int width, ulong value) => new(width, value & MaskOf(width), 0, 0);

    public static Interval All(int width) => new(width, 0, MaskOf(width), 1);

    /// <summary>Every value whose low <paramref name="bits"/> are those of <paramref name="value"/>.</summary>
    public static Interval Congruent(int width, ulong value, int bits)
    {
        if (bits >= width)
        {
            return Single(width, value);
        }

        ulong stride = 1UL << bits;
        return new(width, value & (stride - 1), MaskOf(width) - (stride - 1), stride);
    }

    /// <summary>From low upwards to high, past all ones if need be.</summary>
    public static Interval Between(int width, ulong low, ulong high) => Of(width, low, unchecked(high - low) & MaskOf(width), 1);

    public static Interval BetweenSigned(int width, long low, long high) => Between(width, unchecked((ulong)low), unchecked((ulong)high));

    /// <summary>The span is a multiple of the stride. One that goes round the circle leaves only the low bits known.</summary>
    public static Interval Of(int width, ulong low, ulong span, ulong stride)
    {
        ulong mask = MaskOf(width);
        if (span == 0)
        {
            return Single(width, low);
        }

        return span > mask || (stride - 1 == mask - span)
            ? Congruent(width, low, BitOperations.TrailingZeroCount(stride))
            : new(width, low & mask, span, stride);
    }

    /// <summary>As <see cref="Of"/>, with a span in two parts whose sum may not fit 64 bits.</summary>
    public static Interval OfSum(int width, ulong low, ulong span, ulong more, ulong stride) =>
        more > ulong.MaxValue - span ? Congruent(width, low, BitOperations.TrailingZeroCount(stride)) : Of(width, low, span + more, stride);

    public static bool ProductFits(ulong first, ulong second, ulong limit) =>
        (first | second) <= uint.MaxValue ? first * second <= limit : Math.BigMul(first, second, out ulong low) == 0 && low <= limit;

    public static ulong CommonDivisor(ulong first, ulong second)
    {
        if (first == 1 || second == 1)
        {
            return 1;
        }

        while (second != 0)
        {
            (first, second) = (second, first % second);
        }

        return first;
    }

    public bool Contains(ulong value)
    {
        ulong distance = unchecked(value - Low) & Mask;
        return distance <= Span && (Stride <= 1 || distance % Stride == 0);
    }

    /// <summary>True only if every value of the other is one of this.</summary>
    public bool Covers(Interval other)
    {
        ulong distance = unchecked(other.Low - Low) & Mask;
        return Contains(other.Low) && (other.IsSingle || (!IsSingle && other.Stride % Stride == 0 && (IsCircle || other.Span <= Span - distance)));
    }

    public ulong At(ulong step) => unchecked(Low + (step * Stride)) & Mask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval Plus(ulong constant) => new(Width, unchecked((Low + constant) & (IsCircle ? Stride - 1 : Mask)), Span, Stride);

    public Interval Plus(Interval other) => OfSum(Width, unchecked(Low + other.Low), Span, other.Span, CommonDivisor(Stride, other.Stride));

    public Interval Negated() => Of(Width, unchecked(0 - High), Span, Stride);

    public Interval Minus(Interval other) => Plus(other.Negated());

    public Interval Times(ulong constant)
    {
        constant &= Mask;
        if (constant == 1)
        {
            return this;
        }

        bool negative = constant > SignBit;
        ulong size = negative ? unchecked(0 - constant) & Mask : constant;
        Interval product = ProductFits(Span, size, Mask)
            ? Of(Width, unchecked(Low * size), Span * size, unchecked(Stride * size))
            : Congruent(Width, unchecked(Low * size), FixedBits + BitOperations.TrailingZeroCount(size));
        return negative ? product.Negated() : product;
    }

    public Interval Join(Interval other)
    {
        ulong forward = unchecked(other.Low - Low) & Mask, backward = unchecked(Low - other.Low) & Mask;
        ulong stride = CommonDivisor(Stride, other.Stride);
        bool thisFits = other.Span <= ulong.MaxValue - forward, otherFits = Span <= ulong.MaxValue - backward;
        if (!thisFits && !otherFits)
        {
            return Congruent(Width, Low, BitOperations.TrailingZeroCount(stride | forward));
        }

        ulong fromThis = Math.Max(Span, unchecked(forward + other.Span)), fromOther = Math.Max(other.Span, unchecked(backward + Span));
        return !otherFits || (thisFits && (fromThis < fromOther || (fromThis == fromOther && Low <= other.Low)))
            ? Of(Width, Low, fromThis, CommonDivisor(stride, forward))
            : Of(Width, other.Low, fromOther, CommonDivisor(stride, backward));
    }

    /// <summary>Null if the two have no value in common.</summary>
    public Interval? Meet(Interval other)
    {
        if (IsSingle || other.IsSingle)
        {
            return IsSingle ? (other.Contains(Low) ? this : null) : (Contains(other.Low) ? other : null);
        }

        if (Width == other.Width && (IsAll || other.IsAll || this == other))
        {
            return IsAll ? other : this;
        }

        if (Stride == 1 && other.Stride == 1 && !Wraps && !other.Wraps)
        {
            (ulong low, ulong high) = (Math.Max(Low, other.Low), Math.Min(High, other.High));
            return low <= high ? Of(Width, low, high - low, 1) : null;
        }

        int bits = Math.Min(FixedBits, other.FixedBits);
        if ((bits > 0 && ((Low ^ other.Low) & MaskOf(bits)) != 0) || Within(other) is not { } mine || other.Within(this) is not { } theirs)
        {
            return null;
        }

        Interval met = theirs.Steps < mine.Steps ? theirs : mine;
        return met.IsSingle && !(Contains(met.Low) && other.Contains(met.Low)) ? null : met;
    }

    /// <summary>Null if that was the only value. A value in the middle cannot be taken out.</summary>
    public Interval? Without(ulong value)
    {
        value &= Mask;
        if (IsSingle)
        {
            return Low == value ? null : this;
        }

        if (value == Low || (IsCircle && Contains(value)))
        {
            return Of(Width, unchecked(value + Stride), Span - Stride, Stride);
        }

        return value == High ? Of(Width, Low, Span - Stride, Stride) : this;
    }

    /// <summary>The values before and after the step from all ones to zero, for an interval that <see cref="Wraps"/>.</summary>
    public (Interval Upper, Interval Lower) Split() => (Of(Width, Low, UnsignedMax - Low, Stride), Of(Width, UnsignedMin, High - UnsignedMin, Stride));

    /// <summary>The low bits of each value, or each value with zeros in front.</summary>
    public Interval Resized(int width) =>
        width == Width ? this
        : width < Width || !Wraps ? Of(width, Low, Span, Stride)
        : Of(width, UnsignedMin, UnsignedMax - UnsignedMin, 1UL << FixedBits);

    public Interval SignExtended(int width) => Plus(SignBit).Resized(width).Plus(unchecked(0 - SignBit));

    /// <summary>Those of the values whose product with the constant can lie in <paramref name="product"/>; null if none can.</summary>
    public Interval? WhereTimes(ulong constant, Interval product)
    {
        constant &= Mask;
        if (constant > SignBit)
        {
            return WhereTimes(unchecked(0 - constant), product.Negated());
        }

        if (IsSingle || constant == 0 || !ProductFits(Span, constant, Mask))
        {
            return Times(constant).Meet(product) is null ? null : this;
        }

        // The products do not go round the circle, so each stands for one value.
        ulong step = Stride * constant;
        Interval products = Of(Width, 0, Span * constant, step);
        return products.Meet(product.Plus(unchecked(0 - (Low * constant)))) is { } met && StepsWithin(met, step) is var (first, last) && first <= last
            ? Of(Width, At(first), (last - first) * Stride, Stride)
            : null;
    }

    public override string ToString() => IsSingle ? $"0x{Low:x}" : $"0x{Low:x}..0x{High:x} by {Stride}";

    private (ulong First, ulong Last) StepsWithin(Interval products, ulong step) =>
        ((products.UnsignedMin / step) + (products.UnsignedMin % step == 0 ? 0UL : 1), Math.Min(Steps, products.UnsignedMax / step));

    /// <summary>The values that lie between the other's ends.</summary>
    private Interval? Within(Interval other)
    {
        if (other.IsCircle)
        {
            return this;
        }

        Interval moved = Plus(unchecked(0 - other.Low));
        if (!moved.Wraps)
        {
            return moved.UpTo(other.Span)?.Plus(other.Low);
        }

        (Interval upper, Interval lower) = moved.Split();
        Interval? kept = (upper.UpTo(other.Span), lower.UpTo(other.Span)) switch
        {
            ({ } first, { } second) => first.Join(second),
            var (first, second) => first ?? second,
        };
        return kept is { } some && some.Steps >= Steps ? this : kept?.Plus(other.Low);
    }

    private Interval? UpTo(ulong limit) => Low > limit ? null : High <= limit ? this : Of(Width, Low, (limit - Low) / Stride * Stride, Stride);
}
