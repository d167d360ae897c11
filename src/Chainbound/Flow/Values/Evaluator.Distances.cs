using System.Numerics;
using Chainbound.Isa;

namespace Chainbound.Flow.Values;

// What conditions have said of the difference of two values, or of its low bits. A loop that runs until two unknown values are
// equal takes one possible difference away in each iteration, and so comes to an end.
internal sealed partial class Evaluator
{
    /// <summary>Differences with more values than this are of no use for counting.</summary>
    private const int MostDistanceBits = 16;

    /// <summary>The <see cref="Effort"/> at which a difference that had been narrowed before last lost another value.</summary>
    public long CountedDownAt { get; private set; }

    /// <summary>Values that are equal exactly where these are in fewer low bits, as with a counter that wraps round; null if there are none.</summary>
    public (Value Left, Value Right, int Bits)? InLowBits(Knowledge known, int bits, Value left, Value right)
    {
        if (right == default && left is { Offset: 0, Base: { Operator: Operator.Multiply, Right: { IsExact: true, Offset: var factor } } product }
            && product.Width == bits && BitOperations.IsPow2(factor) && bits - BitOperations.Log2(factor) is <= MostDistanceBits and var kept)
        {
            return (product.Left, right, kept);
        }

        int low = Math.Min(KeptBits(left.Base), KeptBits(right.Base));
        return low is >= 2 and <= MostDistanceBits && RangeOf(known, left, bits).Join(RangeOf(known, right, bits)).Span >> low == 0 ? (left, right, low) : null;
    }

    /// <summary>How many low bits a mask or an extension takes from its operand; more than a register has if it is neither.</summary>
    public static int KeptBits(Quantity? quantity) => quantity switch
    {
        { Operator: Operator.SignExtend } => (int)quantity.Right.Offset,
        { Operator: Operator.And, Right: { IsExact: true, Offset: var mask } } when BitOperations.IsPow2(unchecked(mask + 1)) => BitOperations.PopCount(mask),
        _ => int.MaxValue,
    };

    /// <summary>A value with the same low bits, from before any masks that keep those.</summary>
    private static Value Unmasked(Value value, int bits)
    {
        while (value.Base is { Left.Base: { } operand } masked && KeptBits(masked) is <= 64 and var kept && kept >= bits && operand.Width == masked.Width)
        {
            value = new Value(operand, unchecked(masked.Left.Offset + value.Offset) & operand.Range.Mask);
        }

        return value;
    }

    /// <summary>The low bits of left - right, where more is known of them than the two ranges say.</summary>
    private static Interval? Distance(Knowledge known, Value left, Value right, int bits)
    {
        (left, right) = (Unmasked(left, bits), Unmasked(right, bits));
        if (left.Base?.Width < bits || right.Base?.Width < bits)
        {
            return null;
        }

        Interval? apart = left.Base == right.Base ? Interval.Single(bits, 0) : NotedDistance(known, left.Base, right.Base, bits);
        if (apart is null && left.Base is { Operator: Operator.Multiply, Right.IsExact: true } first
            && right.Base is { Operator: Operator.Multiply } second && first.Right == second.Right)
        {
            apart = Distance(known, first.Left, second.Left, bits)?.Times(first.Right.Offset);
        }

        return apart?.Plus(unchecked(left.Offset - right.Offset));
    }

    private static Interval? NotedDistance(Knowledge known, Quantity? left, Quantity? right, int bits)
    {
        if (left is { Compared: false } || right is { Compared: false })
        {
            return null;
        }

        for (Refinement? entry = known.Refinements; entry is not null; entry = entry.Next)
        {
            if (entry.Quantity is { Operator: Operator.Subtract, Left: { Offset: 0, Base: var first }, Right: { Offset: 0, Base: var second } } difference
                && difference.Width >= bits && ((first == left && second == right) || (first == right && second == left)))
            {
                return (first == left ? entry.Range : entry.Range.Negated()).Resized(bits);
            }
        }

        return null;
    }

    /// <summary>The range of a form that is a multiple of one difference, if that has been noted.</summary>
    private static Interval? Distance(Knowledge known, in LinearForm form) =>
        form.Count == 2 && (unchecked(form[0].Factor + form[1].Factor) & Interval.MaskOf(form.Width)) == 0
            ? Distance(known, form[0].Quantity.Value, form[1].Quantity.Value, form.Width)?.Times(form[0].Factor).Plus(form.Constant)
            : null;

    /// <summary>Adds what a comparison of two numbers says of their difference. False if it cannot hold.</summary>
    private bool AssumeDistance(Knowledge known, Operator comparison, int bits, Ranged left, Ranged right)
    {
        if (comparison is not (Operator.Equal or Operator.NotEqual))
        {
            if (!left.Value.IsExact && !right.Value.IsExact && (left.Range.Span | right.Range.Span) >> MostDistanceBits == 0
                && OrderedDifference(known, left, right, IsSigned(comparison)) is { } ordered)
            {
                NoteDistance(known, left.Value, right.Value, Distance(known, left.Value, right.Value, bits)?.Meet(ordered) ?? ordered);
            }

            return true;
        }

        (Value first, Value second, int low) = InLowBits(known, bits, left.Value, right.Value) ?? (left.Value, right.Value, bits);
        if (low < bits && comparison == Operator.NotEqual)
        {
            Watcher?.Differ(known, first, second, low);
        }

        Interval? noted = low < bits || !(first.IsExact || second.IsExact) ? Distance(known, first, second, low) : null;
        if (comparison == Operator.Equal || (noted is null && low == bits))
        {
            return noted?.Contains(0) != false;
        }

        Interval apart = noted ?? Interval.All(low);
        if (apart.Without(0) is not { } narrower)
        {
            return false;
        }

        if (narrower != apart)
        {
            NoteDistance(known, first, second, narrower);
            CountedDownAt = noted is null ? CountedDownAt : Effort;
        }

        return true;
    }

    private void NoteDistance(Knowledge known, Value left, Value right, Interval distance)
    {
        int bits = distance.Width;
        (left, right) = (Unmasked(left, bits), Unmasked(right, bits));
        if (left.Base != right.Base && !(left.Base?.Width < bits || right.Base?.Width < bits))
        {
            var difference = new Quantity(++Effort, Interval.All(bits)) { RefinedAt = Effort, UsedAt = Effort };
            difference.Define(Operator.Subtract, bits, left with { Offset = 0 }, right with { Offset = 0 });
            left.Base?.Compared = true;
            right.Base?.Compared = true;
            known.Refinements = Refinement.Add(known.Refinements, difference, distance.Plus(unchecked(right.Offset - left.Offset)));
        }
    }
}
