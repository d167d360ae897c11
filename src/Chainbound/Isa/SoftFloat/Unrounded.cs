namespace Chainbound.Isa.SoftFloat;

/// <summary>
/// The finite number Significand x 2^Exponent. Where bits were lost, the lowest bit is set in their place; it then lies
/// so far below the last bit that any format keeps that the number rounds as the exact one would.
/// </summary>
internal readonly record struct Unrounded(bool Negative, UInt128 Significand, int Exponent)
{
    /// <summary>Leaves room for the carry of a sum, and 20 bits below the widest product.</summary>
    private const int WorkingLength = 126;

    public int Length => 128 - (int)UInt128.LeadingZeroCount(Significand);

    public static Unrounded Of(FloatFormat format, ulong bits)
    {
        int biased = (int)(format.Magnitude(bits) >> format.FractionBits);
        ulong significand = (bits & (format.LeastNormal - 1)) | (biased == 0 ? 0 : format.LeastNormal);
        return new(format.IsNegative(bits), significand, Math.Max(biased, 1) - format.Bias - format.FractionBits);
    }

    /// <summary>The same number with a significand of <paramref name="length"/> bits, which is no fewer than it has.</summary>
    public Unrounded Widened(int length) => new(Negative, Significand << (length - Length), Exponent - (length - Length));

    public Unrounded Times(Unrounded other) => new(Negative != other.Negative, Significand * other.Significand, Exponent + other.Exponent);

    /// <summary>The rounding direction decides only the sign of a zero.</summary>
    public Unrounded Plus(Unrounded other, Rounding rounding)
    {
        if ((Significand == 0) != (other.Significand == 0))
        {
            return Significand == 0 ? other : this;
        }

        Unrounded large = Widened(WorkingLength);
        Unrounded small = other.Widened(WorkingLength);
        if (large.Exponent < small.Exponent || (large.Exponent == small.Exponent && large.Significand < small.Significand))
        {
            (large, small) = (small, large);
        }

        UInt128 aligned = ShiftRightSticky(small.Significand, large.Exponent - small.Exponent);
        if (large.Negative == small.Negative)
        {
            return large with { Significand = large.Significand + aligned };
        }

        UInt128 difference = large.Significand - aligned;
        return new(difference == 0 ? rounding == Rounding.Down : large.Negative, difference, large.Exponent);
    }

    /// <summary>The magnitude as a whole number of units of 2^<paramref name="unit"/>. It has to fit 126 bits.</summary>
    public UInt128 InUnits(int unit, Rounding rounding, out bool inexact)
    {
        int dropped = unit - Exponent - 2;
        UInt128 quarters = dropped <= 0 ? Significand << -dropped : ShiftRightSticky(Significand, dropped);
        UInt128 whole = quarters >> 2;
        int rest = (int)(quarters & 3);
        inexact = rest != 0;
        bool away = rounding switch
        {
            Rounding.NearestEven => rest > 2 || (rest == 2 && (whole & 1) != 0),
            Rounding.NearestAway => rest >= 2,
            _ => inexact && IsDirectedAway(rounding),
        };
        return away ? whole + 1 : whole;
    }

    public FloatResult Round(FloatFormat format, Rounding rounding)
    {
        if (Significand == 0)
        {
            return new(format.WithSign(Negative, 0));
        }

        int leastUnit = 1 - format.Bias - format.FractionBits;
        int idealUnit = Exponent + Length - 1 - format.FractionBits;
        int unit = Math.Max(idealUnit, leastUnit);

        // The leading bit, and a carry out of the fraction, each add one to the exponent field.
        UInt128 magnitude = ((UInt128)(unit - leastUnit) << format.FractionBits) + InUnits(unit, rounding, out bool inexact);
        if (magnitude >= format.Infinity)
        {
            bool infinite = rounding is Rounding.NearestEven or Rounding.NearestAway || IsDirectedAway(rounding);
            return new(format.WithSign(Negative, infinite ? format.Infinity : format.Infinity - 1), FloatExceptions.Overflow | FloatExceptions.Inexact);
        }

        bool tiny = idealUnit < leastUnit - 1 || (idealUnit == leastUnit - 1 && InUnits(idealUnit, rounding, out _) < 2 * format.LeastNormal);
        FloatExceptions raised = tiny ? FloatExceptions.Underflow | FloatExceptions.Inexact : FloatExceptions.Inexact;
        return new(format.WithSign(Negative, (ulong)magnitude), inexact ? raised : FloatExceptions.None);
    }

    private static UInt128 ShiftRightSticky(UInt128 value, int count)
    {
        UInt128 kept = count < 128 ? value >> count : 0;
        return kept << count == value ? kept : kept | 1;
    }

    private bool IsDirectedAway(Rounding rounding) => rounding == (Negative ? Rounding.Down : Rounding.Up);
}
