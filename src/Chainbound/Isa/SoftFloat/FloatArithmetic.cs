namespace Chainbound.Isa.SoftFloat;

/// <summary>Correctly rounded arithmetic. Every NaN result is the default NaN: a caller that propagates payloads picks its own.</summary>
internal static class FloatArithmetic
{
    public static FloatResult Add(this FloatFormat format, ulong left, ulong right, Rounding rounding)
    {
        if (rounding == Rounding.NearestEven && HostArithmetic.Add(format, left, right) is { } quick)
        {
            return quick;
        }

        if (format.IsNaN(left) || format.IsNaN(right))
        {
            return format.FromNaN(left, right);
        }

        if (format.IsInfinite(left) || format.IsInfinite(right))
        {
            return (left ^ right) == format.SignBit ? format.Invalid() : new(format.IsInfinite(left) ? left : right);
        }

        return Unrounded.Of(format, left).Plus(Unrounded.Of(format, right), rounding).Round(format, rounding);
    }

    public static FloatResult Subtract(this FloatFormat format, ulong left, ulong right, Rounding rounding) =>
        format.Add(left, right ^ format.SignBit, rounding);

    public static FloatResult Multiply(this FloatFormat format, ulong left, ulong right, Rounding rounding)
    {
        if (rounding == Rounding.NearestEven && HostArithmetic.Multiply(format, left, right) is { } quick)
        {
            return quick;
        }

        if (format.IsNaN(left) || format.IsNaN(right))
        {
            return format.FromNaN(left, right);
        }

        if (format.IsInfinite(left) || format.IsInfinite(right))
        {
            return format.IsZeroTimesInfinity(left, right) ? format.Invalid() : new(format.WithSign(format.IsNegative(left ^ right), format.Infinity));
        }

        return Unrounded.Of(format, left).Times(Unrounded.Of(format, right)).Round(format, rounding);
    }

    /// <summary>Left x right + addend, rounded once. Zero times infinity is invalid even where the addend is a quiet NaN.</summary>
    public static FloatResult MultiplyAdd(this FloatFormat format, ulong left, ulong right, ulong addend, Rounding rounding)
    {
        if (format.Magnitude(left) >= format.Infinity || format.Magnitude(right) >= format.Infinity)
        {
            FloatResult product = format.Multiply(left, right, rounding);
            FloatResult sum = format.Add(product.Bits, addend, rounding);
            return sum with { Exceptions = sum.Exceptions | product.Exceptions };
        }

        if (format.Magnitude(addend) >= format.Infinity)
        {
            return format.IsNaN(addend) ? format.FromNaN(addend) : new(addend);
        }

        return Unrounded.Of(format, left).Times(Unrounded.Of(format, right)).Plus(Unrounded.Of(format, addend), rounding).Round(format, rounding);
    }

    public static FloatResult Divide(this FloatFormat format, ulong left, ulong right, Rounding rounding)
    {
        if (rounding == Rounding.NearestEven && HostArithmetic.Divide(format, left, right) is { } quick)
        {
            return quick;
        }

        if (format.IsNaN(left) || format.IsNaN(right))
        {
            return format.FromNaN(left, right);
        }

        bool negative = format.IsNegative(left ^ right);
        if (format.IsZero(left) || format.IsInfinite(right))
        {
            return format.IsZero(right) || format.IsInfinite(left) ? format.Invalid() : new(format.WithSign(negative, 0));
        }

        if (format.IsInfinite(left) || format.IsZero(right))
        {
            return new(format.WithSign(negative, format.Infinity), format.IsInfinite(left) ? FloatExceptions.None : FloatExceptions.DivideByZero);
        }

        Unrounded dividend = Unrounded.Of(format, left).Widened(126);
        Unrounded divisor = Unrounded.Of(format, right);
        (UInt128 quotient, UInt128 remainder) = UInt128.DivRem(dividend.Significand, divisor.Significand);
        return new Unrounded(negative, remainder == 0 ? quotient : quotient | 1, dividend.Exponent - divisor.Exponent).Round(format, rounding);
    }

    public static FloatResult SquareRoot(this FloatFormat format, ulong bits, Rounding rounding)
    {
        if (rounding == Rounding.NearestEven && HostArithmetic.SquareRoot(format, bits) is { } quick)
        {
            return quick;
        }

        if (format.IsNaN(bits))
        {
            return format.FromNaN(bits);
        }

        if (format.IsZero(bits) || bits == format.Infinity)
        {
            return new(bits);
        }

        if (format.IsNegative(bits))
        {
            return format.Invalid();
        }

        Unrounded square = Unrounded.Of(format, bits).Widened(120);
        square = square.Widened(120 + (square.Exponent & 1));
        UInt128 root = 0;
        for (int bit = 60; bit >= 0; bit--)
        {
            UInt128 trial = root | (UInt128.One << bit);
            root = trial * trial <= square.Significand ? trial : root;
        }

        return new Unrounded(false, root * root == square.Significand ? root : root | 1, square.Exponent / 2).Round(format, rounding);
    }

    public static bool IsZeroTimesInfinity(this FloatFormat format, ulong left, ulong right) =>
        (format.IsZero(left) && format.IsInfinite(right)) || (format.IsInfinite(left) && format.IsZero(right));

    /// <summary>The result of an operation that has a NaN among its operands.</summary>
    public static FloatResult FromNaN(this FloatFormat format, ulong first, ulong second = 0) =>
        format.IsSignaling(first) || format.IsSignaling(second) ? format.Invalid() : new(format.DefaultNaN);

    private static FloatResult Invalid(this FloatFormat format) => new(format.DefaultNaN, FloatExceptions.Invalid);
}
