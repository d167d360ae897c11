using Chainbound.Isa.SoftFloat;

namespace Chainbound.Isa.Arm.Vector;

/// <summary>IEEE 754 as ARM has it under one value of FPSCR: its rounding mode, flush-to-zero, and the choice among NaNs.</summary>
internal readonly record struct FloatUnit(FloatFormat Format, ulong Control)
{
    /// <summary>The alternative half-precision, default-NaN, flush-to-zero and rounding-mode bits.</summary>
    public const uint ControlBits = 0x07C0_0000;

    private const uint AlternativeHalf = 1 << 26;
    private const uint DefaultNaN = 1 << 25;
    private const uint FlushToZero = 1 << 24;

    /// <summary>Vector instructions ignore FPSCR.</summary>
    public static FloatUnit Standard => new(FloatFormat.Binary32, DefaultNaN | FlushToZero);

    public Rounding Rounding => ((Control >> 22) & 3) switch { 0 => Rounding.NearestEven, 1 => Rounding.Up, 2 => Rounding.Down, _ => Rounding.TowardZero };

    /// <summary>The mode that an instruction names for itself.</summary>
    public static Rounding Directed(int field) => field switch { 0 => Rounding.NearestAway, 1 => Rounding.NearestEven, 2 => Rounding.Up, _ => Rounding.Down };

    public ulong Negate(ulong value, bool negate = true) => negate ? value ^ Format.SignBit : value;

    public ulong Add(ulong left, ulong right) => Binary(FloatArithmetic.Add, left, right);

    public ulong Subtract(ulong left, ulong right) => Binary(FloatArithmetic.Subtract, left, right);

    public ulong Multiply(ulong left, ulong right) => Binary(FloatArithmetic.Multiply, left, right);

    public ulong Divide(ulong left, ulong right) => Binary(FloatArithmetic.Divide, left, right);

    public ulong SquareRoot(ulong value) => NaNAmong([value]) ?? Format.SquareRoot(Input(value), Rounding).Bits;

    public ulong MultiplyAdd(ulong left, ulong right, ulong addend)
    {
        (left, right, addend) = (Input(left), Input(right), Input(addend));
        if (Format.IsZeroTimesInfinity(left, right) && !Format.IsSignaling(addend))
        {
            return Format.DefaultNaN;
        }

        FloatFormat format = Format;
        return NaNAmong([addend, left, right]) ?? Output(rounding => format.MultiplyAdd(left, right, addend, rounding));
    }

    public FloatOrder Compare(ulong left, ulong right) => Format.Compare(Input(left), Input(right));

    /// <summary>The greater or the lesser, where +0 is above -0. With <paramref name="prefersNumber"/>, a single quiet NaN is ignored.</summary>
    public ulong Extreme(ulong left, ulong right, bool greater, bool prefersNumber)
    {
        (left, right) = (Input(left), Input(right));
        if (prefersNumber && Format.IsNaN(left) != Format.IsNaN(right) && !Format.IsSignaling(left) && !Format.IsSignaling(right))
        {
            return Format.IsNaN(left) ? right : left;
        }

        FloatOrder order = Format.Compare(left, right);
        ulong ofEquals = greater ? left & right : left | right;
        return NaNAmong([left, right]) ?? (order == FloatOrder.Equal ? ofEquals : (order == FloatOrder.Greater) == greater ? left : right);
    }

    public ulong RoundToIntegral(ulong value, Rounding rounding) => NaNAmong([value]) ?? Format.RoundToIntegral(Input(value), rounding).Bits;

    /// <summary>A halfword is extended to a word.</summary>
    public ulong ToInteger(ulong value, int width, bool signed, Rounding rounding, int scale = 0)
    {
        ulong bits = Format.ToInteger(Input(value), width, signed, rounding, scale).Bits;
        return signed ? Semantics.Evaluate(Operator.SignExtend, 32, bits, (ulong)width) : bits;
    }

    public ulong ConvertTo(FloatFormat target, ulong value)
    {
        bool negative = Format.IsNegative(value);
        if ((Control & AlternativeHalf) != 0 && (Format.Width == 16 || target.Width == 16) && ConvertAlternativeHalf(target, value) is { } large)
        {
            return target.WithSign(negative, large);
        }

        if (Format.IsNaN(value))
        {
            ulong payload = (value << (64 - Format.FractionBits)) >> (64 - target.FractionBits);
            return (Control & DefaultNaN) != 0 ? target.DefaultNaN : target.WithSign(negative, target.DefaultNaN | payload);
        }

        (FloatFormat source, ulong input) = (Format, Input(value));
        return (this with { Format = target }).Output(rounding => source.ConvertTo(target, input, rounding));
    }

    /// <summary>That format has numbers where IEEE's has infinities and NaNs. Gives the magnitude where the two differ.</summary>
    private ulong? ConvertAlternativeHalf(FloatFormat target, ulong value)
    {
        FloatFormat half = FloatFormat.Binary16;
        ulong magnitude = Format.Magnitude(value);
        if (Format == half)
        {
            return magnitude < half.Infinity ? null : half.ConvertTo(target, magnitude - half.LeastNormal, Rounding).Bits + target.LeastNormal;
        }

        if (Format.IsNaN(value) || magnitude < (ulong)Format.Bias << Format.FractionBits)
        {
            return Format.IsNaN(value) ? 0 : null;
        }

        ulong halved = half.Magnitude(Format.ConvertTo(half, value - Format.LeastNormal, Rounding).Bits);
        return Math.Min(halved + half.LeastNormal, half.SignBit - 1);
    }

    private bool Flushes => (Control & FlushToZero) != 0 && Format.Width > 16;

    private ulong Input(ulong value) => Flushes && Format.IsSubnormal(value) ? value & Format.SignBit : value;

    /// <summary>A result is flushed if it is subnormal before rounding, which rounding toward zero shows.</summary>
    private ulong Output(Func<Rounding, FloatResult> operation)
    {
        ulong result = operation(Rounding).Bits;
        bool tiny = Flushes && Format.Magnitude(result) <= Format.LeastNormal && Format.Magnitude(operation(Rounding.TowardZero).Bits) < Format.LeastNormal;
        return tiny ? result & Format.SignBit : result;
    }

    private ulong Binary(Func<FloatFormat, ulong, ulong, Rounding, FloatResult> operation, ulong left, ulong right) =>
        NaNAmong([left, right]) ?? (Flushes ? Flushed(operation, Format, Input(left), Input(right)) : operation(Format, left, right, Rounding).Bits);

    /// <summary>Apart, so that the usual case allocates no closure.</summary>
    private ulong Flushed(Func<FloatFormat, ulong, ulong, Rounding, FloatResult> operation, FloatFormat format, ulong left, ulong right) =>
        Output(rounding => operation(format, left, right, rounding));

    /// <summary>The first signalling NaN, or else the first quiet one.</summary>
    private ulong? NaNAmong(ReadOnlySpan<ulong> values)
    {
        ulong? chosen = null;
        foreach (ulong value in values)
        {
            if (Format.IsNaN(value) && (chosen is not { } earlier || (Format.IsSignaling(value) && !Format.IsSignaling(earlier))))
            {
                chosen = value;
            }
        }

        return chosen is not null && (Control & DefaultNaN) != 0 ? Format.DefaultNaN : chosen | Format.QuietBit;
    }
}
