using Chainbound.Isa;

namespace Chainbound.Flow.Values;

// Compilers divide by a constant by multiplying with its reciprocal. A remainder shows only once that is undone.
internal sealed partial class Evaluator
{
    /// <summary>The x and h of h + (x - h) / 2, with which a reciprocal gets one bit more than a register has.</summary>
    private static Quantity? HighProductInAverage(Quantity sum)
    {
        (Value half, Value high) = sum.Left.Base?.Operator == Operator.ShiftRightLogical ? (sum.Left, sum.Right) : (sum.Right, sum.Left);
        return sum.Operator == Operator.Add
            && high is { Offset: 0, Base: { Operator: Operator.MultiplyHighUnsigned, Right.IsExact: true } product }
            && half is
            {
                Offset: 0, Base:
                {
                    Operator: Operator.ShiftRightLogical, Right: { IsExact: true, Offset: 1 },
                    Left: { Offset: 0, Base: { Operator: Operator.Subtract } rest }
                } halved
            }
            && rest.Left == product.Left && rest.Right == high && sum.Width == 32 && product.Width == 32 && halved.Width == 32 && rest.Width == 32
            ? product
            : null;
    }

    /// <summary>The quantity shifted right, as a quotient; null if it is none.</summary>
    private Value? Quotient(Knowledge known, Operator shift, Quantity shifted, int count)
    {
        Quantity? averaged = HighProductInAverage(shifted);
        Quantity product = averaged ?? shifted;
        bool scaled = product is { Operator: Operator.MultiplyHighUnsigned or Operator.Multiply, Right: { IsExact: true, Offset: > 1 } };
        return scaled && shift == Operator.ShiftRightLogical ? QuotientByReciprocal(known, product, averaged, count) : null;
    }

    private Value? QuotientByReciprocal(Knowledge known, Quantity product, Quantity? averaged, int count)
    {
        ulong most = RangeOf(known, product.Left, product.Width).UnsignedMax, reciprocal = product.Right.Offset + (averaged is null ? 0 : 1UL << 32);
        bool high = product.Operator == Operator.MultiplyHighUnsigned;
        UInt128 scale = UInt128.One << (count + (high ? product.Width : 0) + (averaged is null ? 0 : 1));

        // x * m / 2^s equals x / d wherever x * (d * m - 2^s) < 2^s.
        UInt128 divisor = ((scale - 1) / reciprocal) + 1;
        return (high || Math.BigMul(most, reciprocal) <= product.Range.Mask) && divisor <= product.Range.Mask && ((divisor * reciprocal) - scale) * most < scale
            ? Compute(known, Operator.DivideUnsigned, product.Width, product.Left, Value.Of((ulong)divisor))
            : null;
    }

    /// <summary>The range of x + sign x y, where that takes away d times the quotient of x by d.</summary>
    private Interval? Remainder(Knowledge known, Ranged dividend, Value subtrahend, int sign)
    {
        Quantity? quotient = subtrahend.Base;
        for (int depth = 0; depth < 6 && quotient is { Operator: Operator.Add or Operator.Subtract or Operator.Multiply }; depth++)
        {
            quotient = quotient.Left.Base ?? quotient.Right.Base;
        }

        int bits = dividend.Range.Width;
        if (quotient is not { Operator: Operator.DivideUnsigned or Operator.DivideSigned, Right.IsExact: true } || quotient.Left != dividend.Value
            || quotient.Width != bits
            || LinearForm.Combine(subtrahend, default, 1, bits, quotient.Id) is not { Count: 1, Constant: 0 } form
            || (unchecked(form.FactorOf(quotient) * (ulong)-sign) & dividend.Range.Mask) != quotient.Right.Offset)
        {
            return null;
        }

        Operator operation = quotient.Operator == Operator.DivideSigned ? Operator.RemainderSigned : Operator.RemainderUnsigned;
        return IntervalArithmetic.Evaluate(operation, dividend.Range, RangeOf(known, quotient.Right, bits));
    }

    /// <summary>The range of a difference's low 32 bits, where a 64-bit machine has worked out a remainder in those.</summary>
    private static Interval? WordRemainder(Quantity difference)
    {
        Quantity? quotient = difference.Operator == Operator.Subtract ? difference.Right.Base : null;
        for (int depth = 0; depth < 8 && quotient is { Operator: Operator.Add or Operator.Subtract or Operator.Multiply or Operator.SignExtend }; depth++)
        {
            quotient = quotient.Left.Base ?? quotient.Right.Base;
        }

        return quotient is { Operator: Operator.DivideUnsigned, Right: { IsExact: true, Offset: > 0 and <= int.MaxValue and var divisor } }
            && Unmasked(quotient.Left, 32) == Unmasked(difference.Left, 32)
            && LinearForm.Combine(difference.Right, default, 1, 32, quotient.Id) is { Count: 1, Constant: 0 } form && form.FactorOf(quotient) == divisor
            ? Interval.Between(64, 0, divisor - 1)
            : null;
    }
}
