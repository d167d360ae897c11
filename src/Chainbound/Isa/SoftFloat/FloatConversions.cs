namespace Chainbound.Isa.SoftFloat;

/// <summary>Conversions between formats, and to and from integers and fixed-point numbers.</summary>
internal static class FloatConversions
{
    public static FloatResult ConvertTo(this FloatFormat format, FloatFormat target, ulong bits, Rounding rounding)
    {
        if (format.IsNaN(bits))
        {
            return format.FromNaN(bits) with { Bits = target.DefaultNaN };
        }

        return format.IsInfinite(bits) ? new(target.WithSign(format.IsNegative(bits), target.Infinity)) : Unrounded.Of(format, bits).Round(target, rounding);
    }

    /// <summary>Converts the low <paramref name="width"/> bits of <paramref name="value"/>, of which <paramref name="scale"/> are a fraction.</summary>
    public static FloatResult FromInteger(this FloatFormat format, ulong value, int width, bool signed, Rounding rounding, int scale = 0)
    {
        bool negative = signed && ((value >> (width - 1)) & 1) != 0;
        ulong magnitude = (negative ? unchecked(0 - value) : value) & (ulong.MaxValue >> (64 - width));
        return new Unrounded(negative, magnitude, -scale).Round(format, rounding);
    }

    /// <summary>
    /// Gives <paramref name="width"/> bits, of which <paramref name="scale"/> are a fraction. A number out of range is invalid
    /// and gives the nearer end of the range. A NaN is invalid and gives 0.
    /// </summary>
    public static FloatResult ToInteger(this FloatFormat format, ulong bits, int width, bool signed, Rounding rounding, int scale = 0)
    {
        if (format.IsNaN(bits))
        {
            return new(0, FloatExceptions.Invalid);
        }

        Unrounded number = Unrounded.Of(format, bits);
        ulong mask = ulong.MaxValue >> (64 - width);
        ulong limit = signed ? (mask >> 1) + (number.Negative ? 1UL : 0) : number.Negative ? 0 : mask;
        bool inexact = false;
        bool huge = format.IsInfinite(bits) || number.Exponent + number.Length + scale > 64;
        UInt128 magnitude = huge ? UInt128.MaxValue : number.InUnits(-scale, rounding, out inexact);
        ulong clamped = (ulong)UInt128.Min(magnitude, limit);
        FloatExceptions raised = magnitude > limit ? FloatExceptions.Invalid : inexact ? FloatExceptions.Inexact : FloatExceptions.None;
        return new((number.Negative ? unchecked(0 - clamped) : clamped) & mask, raised);
    }

    /// <summary>Rounds to a whole number of the same format, and says whether that changed it.</summary>
    public static FloatResult RoundToIntegral(this FloatFormat format, ulong bits, Rounding rounding)
    {
        if (format.IsNaN(bits))
        {
            return format.FromNaN(bits);
        }

        Unrounded number = Unrounded.Of(format, bits);
        if (number.Exponent >= 0)
        {
            return new(bits);
        }

        var whole = new Unrounded(number.Negative, number.InUnits(0, rounding, out bool inexact), 0);
        return new(whole.Round(format, rounding).Bits, inexact ? FloatExceptions.Inexact : FloatExceptions.None);
    }
}
