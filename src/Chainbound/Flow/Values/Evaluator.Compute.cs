using System.Numerics;
using Chainbound.Isa;

namespace Chainbound.Flow.Values;

internal sealed partial class Evaluator
{
    /// <summary>The result of a <see cref="Isa.Compute"/>.</summary>
    public Value Compute(Knowledge known, Operator operation, int bits, Value left, Value right)
    {
        Interval leftRange = RangeOf(known, left, bits), rightRange = RangeOf(known, right, bits);
        left = leftRange.IsSingle && left.StackFactor == 0 ? Value.Of(leftRange.Low) : left;
        right = rightRange.IsSingle && right.StackFactor == 0 ? Value.Of(rightRange.Low) : right;
        if (left.IsExact && right.IsExact)
        {
            return Value.Of(Semantics.Evaluate(operation, bits, left.Offset, right.Offset));
        }

        if (operation.IsComparison())
        {
            return Comparison(known, operation, bits, left, right);
        }

        var (first, second) = (new Ranged(left, leftRange), new Ranged(right, rightRange));
        if (left.IsExact && operation is Operator.Add or Operator.Multiply or Operator.And or Operator.Or or Operator.Xor)
        {
            (first, second) = (second, first);
        }

        if (second.Value.IsExact && Rewritten(known, operation, first, second.Range.Low) is { } simpler)
        {
            return simpler;
        }

        if (bits == width && (operation is Operator.Add or Operator.Subtract))
        {
            return Sum(known, operation, first, second);
        }

        (first, second) = (AsNumber(known, first), AsNumber(known, second));
        return operation is Operator.Add or Operator.Subtract ? Sum(known, operation, first, second) : OnNumbers(operation, first, second);
    }

    /// <summary>The low <paramref name="size"/> bytes of the value, extended as a load extends them.</summary>
    public Value Extended(Knowledge known, Value value, int size, bool signed)
    {
        int bits = size * 8;
        if (bits >= (value.Base?.Width ?? 64) && (bits >= width || !signed))
        {
            return value;
        }

        return signed && bits < width
            ? Compute(known, Operator.SignExtend, width, value, Value.Of((ulong)bits))
            : Compute(known, Operator.And, width, value, Value.Of(Interval.MaskOf(bits)));
    }

    private Value Comparison(Knowledge known, Operator comparison, int bits, Value left, Value right)
    {
        if (Decide(known, comparison, bits, left, right) is { } holds)
        {
            return Value.Of(holds ? 1UL : 0);
        }

        var result = new Quantity(++Effort, Interval.Between(width, 0, 1)) { Source = left.Base?.Source ?? right.Base?.Source };
        result.Define(comparison, bits, left, right);
        return result.Value;
    }

    /// <summary>Turns an operation with a constant into a form that keeps more: the operand itself, a sum, or a product.</summary>
    private Value? Rewritten(Knowledge known, Operator operation, Ranged operand, ulong constant)
    {
        (Value value, Interval range) = operand;
        Quantity quantity = value.Base!;
        int bits = range.Width, count = (int)(constant % (uint)bits);
        bool whole = quantity.Width == bits, plain = quantity.StackFactor == 0;

        // The operand can stand for the result only if it has no bits above those that were read.
        bool fits = plain && (quantity.Width <= bits || RangeOf(known, value, quantity.Width).UnsignedMax <= range.Mask);
        switch (operation)
        {
            case Operator.Add or Operator.Subtract when whole:
                return new Value(quantity, unchecked(operation == Operator.Add ? value.Offset + constant : value.Offset - constant) & range.Mask);
            case Operator.Move when fits || whole:
            case Operator.Or or Operator.Xor when constant == 0 && (fits || whole):
            case Operator.Multiply when constant == 1 && (fits || whole):
            case Operator.ShiftRightLogical or Operator.ShiftRightArithmetic when count == 0 && (fits || whole):
            case Operator.And when fits && (~constant & (ulong.MaxValue >> BitOperations.LeadingZeroCount(range.UnsignedMax)) & (ulong.MaxValue << range.ZeroBits)) == 0:
            case Operator.SignExtend when fits && range.SignedMin >> ((int)constant - 1) >= -1 && range.SignedMax >> ((int)constant - 1) <= 0:
                return value;
            case Operator.ShiftLeft:
                return Compute(known, Operator.Multiply, bits, value, Value.Of(1UL << count));
            case Operator.Xor when constant == range.Mask:
                return Compute(known, Operator.Subtract, bits, Value.Of(constant), value);
            case Operator.Or when plain && constant >> range.ZeroBits == 0:
                return Compute(known, Operator.Add, bits, value, Value.Of(constant));
            case Operator.And when whole && quantity.StackFactor == 1 && BitOperations.IsPow2(unchecked(range.Mask - constant + 1)):
                return Aligned(known, operand, range.Mask - constant + 1);
            case Operator.ShiftRightLogical or Operator.ShiftRightArithmetic when whole && value.Offset == 0:
                return Extension(known, operation, quantity, count) ?? Quotient(known, operation, quantity, count);
            default:
                return null;
        }
    }

    /// <summary>A stack address rounded down is still one.</summary>
    private Value Aligned(Knowledge known, Ranged address, ulong alignment)
    {
        UsedStackAlignment = true;
        ulong promised = Math.Min(alignment, 1UL << StackAlignmentBits);
        Interval rounded = IntervalArithmetic.Evaluate(Operator.And, address.Range, Interval.Single(width, unchecked(0 - promised)));
        Interval lost = Interval.Of(width, 0, alignment - promised, promised);
        return address.Range.IsSingle && lost.IsSingle
            ? Compute(known, Operator.Subtract, width, address.Value, Value.Of(unchecked(address.Range.Low - rounded.Low)))
            : InRange(rounded.Minus(lost), address.Value.Base!.Source, stackFactor: 1);
    }

    /// <summary>A shift to the left and back extends the low bits; a shorter shift back also scales them.</summary>
    private Value? Extension(Knowledge known, Operator shift, Quantity shifted, int count)
    {
        if (shifted is not { Operator: Operator.Multiply, Right.IsExact: true } || !BitOperations.IsPow2(shifted.Right.Offset))
        {
            return null;
        }

        int bits = shifted.Width, up = BitOperations.Log2(shifted.Right.Offset);
        if (up < count)
        {
            return null;
        }

        Value low = shift == Operator.ShiftRightLogical
            ? Compute(known, Operator.And, bits, shifted.Left, Value.Of(Interval.MaskOf(bits - up)))
            : Compute(known, Operator.SignExtend, bits, shifted.Left, Value.Of((ulong)(bits - up)));
        return Compute(known, Operator.Multiply, bits, low, Value.Of(1UL << (up - count)));
    }

    /// <summary>Compilers divide by a constant by multiplying with its reciprocal. The remainder shows only once that is undone.</summary>
    private Value? Quotient(Knowledge known, Operator shift, Quantity product, int count)
    {
        if (shift != Operator.ShiftRightLogical || product.Operator is not (Operator.MultiplyHighUnsigned or Operator.Multiply))
        {
            return null;
        }

        (Value dividend, Value reciprocal) = product.Left.IsExact ? (product.Right, product.Left) : (product.Left, product.Right);
        ulong most = RangeOf(known, dividend, product.Width).UnsignedMax;
        bool high = product.Operator == Operator.MultiplyHighUnsigned;
        UInt128 scale = UInt128.One << (count + (high ? product.Width : 0));
        if (!reciprocal.IsExact || reciprocal.Offset < 2 || (!high && Math.BigMul(most, reciprocal.Offset) > product.Range.Mask))
        {
            return null;
        }

        // x * m / 2^s equals x / d wherever x * (d * m - 2^s) < 2^s.
        UInt128 divisor = ((scale - 1) / reciprocal.Offset) + 1;
        return divisor <= product.Range.Mask && ((divisor * reciprocal.Offset) - scale) * most < scale
            ? Compute(known, Operator.DivideUnsigned, product.Width, dividend, Value.Of((ulong)divisor))
            : null;
    }

    private Value Sum(Knowledge known, Operator operation, Ranged left, Ranged right)
    {
        int bits = left.Range.Width, sign = operation == Operator.Add ? 1 : -1;
        int factor = left.Value.StackFactor + (sign * right.Value.StackFactor);
        if (Math.Abs(factor) > 1)
        {
            return Sum(known, operation, AsNumber(known, left), AsNumber(known, right));
        }

        Interval range = IntervalArithmetic.Evaluate(operation, left.Range, right.Range);
        if (!left.Value.IsExact && !right.Value.IsExact && LinearForm.Combine(left.Value, right.Value, sign, bits) is { } form)
        {
            if (form.Count == 1 && form[0] is (var only, 1) && only.Width == bits && only.StackFactor == factor)
            {
                return new Value(only, form.Constant);
            }

            range = range.Meet(RangeOf(known, form)) ?? range;
        }

        if (sign < 0 && factor == 0 && Remainder(known, left, right.Value) is { } remainder)
        {
            range = range.Meet(remainder) ?? range;
        }

        bool difference = factor == 0 && left.Value.StackFactor != 0;
        return Defined(operation, range, left.Value, right.Value, factor, !difference && (left.Value.MayPointToStack || right.Value.MayPointToStack));
    }

    /// <summary>The range of x - y, where y is d times the quotient of x by d.</summary>
    private Interval? Remainder(Knowledge known, Ranged dividend, Value subtrahend)
    {
        Quantity? quotient = subtrahend.Base;
        for (int depth = 0; depth < 6 && quotient is { Operator: Operator.Add or Operator.Subtract or Operator.Multiply }; depth++)
        {
            quotient = quotient.Left.Base ?? quotient.Right.Base;
        }

        int bits = dividend.Range.Width;
        if (quotient is not { Operator: Operator.DivideUnsigned or Operator.DivideSigned, Right.IsExact: true } || quotient.Left != dividend.Value || quotient.Width != bits
            || LinearForm.Combine(subtrahend, default, 1, bits, quotient.Id) is not { Count: 1, Constant: 0 } form || form.FactorOf(quotient) != quotient.Right.Offset)
        {
            return null;
        }

        Operator operation = quotient.Operator == Operator.DivideSigned ? Operator.RemainderSigned : Operator.RemainderUnsigned;
        return IntervalArithmetic.Evaluate(operation, dividend.Range, RangeOf(known, quotient.Right, bits));
    }

    private Value OnNumbers(Operator operation, Ranged left, Ranged right)
    {
        Interval range = IntervalArithmetic.Evaluate(operation, left.Range, right.Range);
        if (operation == Operator.Xor && left.Value == right.Value)
        {
            return Value.Of(0);
        }

        if (operation == Operator.And && left.Value.Base == right.Value.Base && left.Value.Base?.Width >= range.Width)
        {
            // x & (x - 1) clears the lowest bit that is set.
            ulong distance = unchecked(left.Value.Offset - right.Value.Offset) & range.Mask;
            int zeros = distance == 1 ? left.Range.ZeroBits + 1 : distance == range.Mask ? right.Range.ZeroBits + 1 : 0;
            range = range.Meet(Interval.Congruent(range.Width, 0, zeros)) ?? range;
        }

        return Defined(operation, range, left.Value, right.Value, 0, left.Value.MayPointToStack || right.Value.MayPointToStack);
    }

    private Value Defined(Operator operation, Interval range, Value left, Value right, int stackFactor, bool mayPointToStack)
    {
        Value result = InRange(range, left.Base?.Source ?? right.Base?.Source, stackFactor, mayPointToStack);

        // A Move between widths is a mask; as that it can be seen through.
        (operation, right) = operation == Operator.Move ? (Operator.And, Value.Of(range.Mask)) : (operation, right);
        result.Base?.Define(operation, range.Width, left, right);
        return result;
    }

    private Ranged AsNumber(Knowledge known, Ranged operand)
    {
        if (operand.Value.StackFactor == 0)
        {
            return operand;
        }

        UsedStackAlignment = true;
        Interval range = NumberRange(known, operand.Value, operand.Range.Width);
        return new(InRange(range, new Source(SourceKind.Stack), mayPointToStack: true), range);
    }

    private readonly record struct Ranged(Value Value, Interval Range);
}
