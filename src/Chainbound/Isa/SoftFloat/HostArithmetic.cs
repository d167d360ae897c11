namespace Chainbound.Isa.SoftFloat;

/// <summary>
/// The fast path: round-to-nearest-even on the host, or null where a result is near either end of the format's range.
/// Rounding a binary64 sum, product, quotient or root again to binary32 is harmless, as 53 is at least 2 x 24 + 2.
/// Away from the ends of the range the error of each operation is representable, which tells whether it was exact.
/// </summary>
internal static class HostArithmetic
{
    public static FloatResult? Add(FloatFormat format, ulong left, ulong right)
    {
        (double first, double second) = (Value(format, left), Value(format, right));
        double sum = Narrow(format, first + second);
        return Result(format, sum, sum - first == second && sum - second == first);
    }

    public static FloatResult? Multiply(FloatFormat format, ulong left, ulong right)
    {
        (double first, double second) = (Value(format, left), Value(format, right));
        double product = Narrow(format, first * second);
        return Result(format, product, Math.FusedMultiplyAdd(first, second, -product) == 0);
    }

    public static FloatResult? Divide(FloatFormat format, ulong left, ulong right)
    {
        (double dividend, double divisor) = (Value(format, left), Value(format, right));
        double quotient = Narrow(format, dividend / divisor);
        return IsOrdinary(format, dividend) ? Result(format, quotient, Math.FusedMultiplyAdd(quotient, divisor, -dividend) == 0) : null;
    }

    public static FloatResult? SquareRoot(FloatFormat format, ulong bits)
    {
        double square = Value(format, bits);
        double root = Narrow(format, Math.Sqrt(square));
        return IsOrdinary(format, square) ? Result(format, root, Math.FusedMultiplyAdd(root, root, -square) == 0) : null;
    }

    private static double Value(FloatFormat format, ulong bits) => format.Width switch
    {
        32 => BitConverter.UInt32BitsToSingle(unchecked((uint)bits)),
        64 => BitConverter.UInt64BitsToDouble(bits),
        _ => double.NaN,
    };

    private static double Narrow(FloatFormat format, double value) => format.Width == 32 ? (float)value : value;

    private static bool IsOrdinary(FloatFormat format, double value) => Math.Abs(value) > (format.Width == 32 ? 1e-36 : 1e-270) && double.IsFinite(value);

    private static FloatResult? Result(FloatFormat format, double value, bool exact)
    {
        ulong bits = format.Width == 32 ? BitConverter.SingleToUInt32Bits((float)value) : BitConverter.DoubleToUInt64Bits(value);
        return IsOrdinary(format, value) ? new FloatResult(bits, exact ? FloatExceptions.None : FloatExceptions.Inexact) : null;
    }
}
