using System.Numerics;
using Chainbound.Isa.SoftFloat;

namespace Chainbound.Tests.Isa.SoftFloat;

/// <summary>The judge is exact arithmetic, with a search among the format's numbers. Special operands are judged by QEMU, with each instruction set.</summary>
public class SoftFloatTests
{
    [Theory]
    [InlineData(16)]
    [InlineData(32)]
    [InlineData(64)]
    public void Arithmetic_is_correctly_rounded_in_every_mode_and_raises_the_right_exceptions(int width)
    {
        FloatFormat format = width switch { 16 => FloatFormat.Binary16, 32 => FloatFormat.Binary32, _ => FloatFormat.Binary64 };
        var random = new Random(width);
        BigInteger one = BigInteger.One << (format.Bias + format.FractionBits - 1);
        for (int round = 0; round < 1500; round++)
        {
            (ulong left, ulong right, ulong addend) = (Finite(format, random), Finite(format, random), Finite(format, random));
            (BigInteger first, BigInteger second) = (Units(format, left), Units(format, right));
            var rounding = (Rounding)(round % 5);

            Check(format, rounding, format.Add(left, right, rounding), first + second, 1);
            Check(format, rounding, format.Subtract(left, right, rounding), first - second, 1);
            Check(format, rounding, format.Multiply(left, right, rounding), first * second, one);
            Check(format, rounding, format.MultiplyAdd(left, right, addend, rounding), (first * second) + (Units(format, addend) * one), one);
            Check(format, rounding, format.Divide(left, right, rounding), first * one * second.Sign, BigInteger.Abs(second));
            Check(format, rounding, format.FromInteger(left, 64, signed: true, rounding), unchecked((long)left) * one, 1);
        }
    }

    [Fact]
    public void A_square_root_lies_between_its_two_directed_roundings()
    {
        FloatFormat format = FloatFormat.Binary64;
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            ulong square = format.Magnitude(Finite(format, random));
            FloatResult below = format.SquareRoot(square, Rounding.Down);
            ulong above = format.SquareRoot(square, Rounding.Up).Bits;

            Assert.InRange(Units(format, square) << 1074, BigInteger.Pow(Units(format, below.Bits), 2), BigInteger.Pow(Units(format, above), 2));
            Assert.Equal(below.Exceptions == FloatExceptions.Inexact ? below.Bits + 1 : below.Bits, above);
            Assert.Equal(BitConverter.DoubleToUInt64Bits(Math.Sqrt(BitConverter.UInt64BitsToDouble(square))),
                format.SquareRoot(square, Rounding.NearestAway).Bits);
        }
    }

    [Theory]
    [InlineData(2.5, true, (int)Rounding.NearestEven, 2, (int)FloatExceptions.Inexact)]
    [InlineData(-2.5, true, (int)Rounding.NearestAway, 0xFFFF_FFFD, (int)FloatExceptions.Inexact)]
    [InlineData(-2147483648.4, true, (int)Rounding.Up, 0x8000_0000, (int)FloatExceptions.Inexact)]
    [InlineData(-2147483648.4, true, (int)Rounding.Down, 0x8000_0000, (int)FloatExceptions.Invalid)]
    [InlineData(-0.4, false, (int)Rounding.TowardZero, 0, (int)FloatExceptions.Inexact)]
    [InlineData(-0.4, false, (int)Rounding.Down, 0, (int)FloatExceptions.Invalid)]
    [InlineData(1e300, false, (int)Rounding.Down, 0xFFFF_FFFF, (int)FloatExceptions.Invalid)]
    public void A_conversion_to_an_integer_rounds_first_and_then_saturates(double value, bool isSigned, int rounding, ulong bits, int exceptions) =>
        Assert.Equal(
            new FloatResult(bits, (FloatExceptions)exceptions),
            FloatFormat.Binary64.ToInteger(BitConverter.DoubleToUInt64Bits(value), 32, isSigned, (Rounding)rounding));

    /// <summary>Not zero, and often at an end of the range, near 1, or with few bits.</summary>
    private static ulong Finite(FloatFormat format, Random random)
    {
        int exponent = random.Next(4) switch
        {
            0 => random.Next(3),
            1 => (2 * format.Bias) - random.Next(2),
            2 => random.Next(2 * format.Bias),
            _ => format.Bias + random.Next(-2, 2),
        };
        ulong fraction = (ulong)random.NextInt64((long)format.LeastNormal) >> random.Next(format.FractionBits) << random.Next(format.FractionBits);
        fraction = (random.Next(3) == 0 ? ~fraction : fraction) & (format.LeastNormal - 1);
        return format.WithSign(random.Next(2) == 0, Math.Max(((ulong)exponent << format.FractionBits) | fraction, 1));
    }

    /// <summary>In units of the least subnormal. Infinity counts as the power of two that would stand in its place.</summary>
    private static BigInteger Units(FloatFormat format, ulong bits)
    {
        (ulong exponent, ulong fraction) = Math.DivRem(format.Magnitude(bits), format.LeastNormal);
        BigInteger magnitude = exponent == 0 ? fraction : new BigInteger(fraction + format.LeastNormal) << (int)(exponent - 1);
        return format.IsNegative(bits) ? -magnitude : magnitude;
    }

    private static void Check(FloatFormat format, Rounding rounding, FloatResult actual, BigInteger numerator, BigInteger denominator)
    {
        bool negative = numerator.IsZero ? rounding == Rounding.Down : numerator.Sign < 0;
        BigInteger size = BigInteger.Abs(numerator);
        (ulong rounded, bool exact) = Round(format, rounding, negative, size, denominator);
        bool overflows = rounded == format.Infinity || size >= Units(format, format.Infinity) * denominator;

        // Twice a tiny number has all of the format's precision where it matters.
        bool tiny = Round(format, rounding, negative, 2 * size, denominator).Magnitude < 2 * format.LeastNormal;
        FloatExceptions raised = FloatExceptions.Inexact | (overflows ? FloatExceptions.Overflow : tiny ? FloatExceptions.Underflow : 0);
        Assert.Equal(new FloatResult(format.WithSign(negative, rounded), exact ? FloatExceptions.None : raised), actual);
    }

    private static (ulong Magnitude, bool Exact) Round(FloatFormat format, Rounding rounding, bool negative, BigInteger size, BigInteger denominator)
    {
        BigInteger whole = size / denominator;
        ulong below = 0;
        for (ulong bit = format.SignBit >> 1; bit != 0; bit >>= 1)
        {
            below |= (below | bit) < format.Infinity && Units(format, below | bit) <= whole ? bit : 0;
        }

        bool exact = Units(format, below) * denominator == size;
        int side = (2 * size).CompareTo((Units(format, below) + Units(format, below + 1)) * denominator);
        bool up = rounding switch
        {
            Rounding.NearestEven => side > 0 || (side == 0 && below % 2 == 1),
            Rounding.NearestAway => side >= 0,
            _ => !exact && rounding == (negative ? Rounding.Down : Rounding.Up),
        };
        return (up ? below + 1 : below, exact);
    }
}
