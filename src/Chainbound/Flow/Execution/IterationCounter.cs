using System.Runtime.InteropServices;
using Chainbound.Flow.Values;

namespace Chainbound.Flow.Execution;

/// <summary>The number of back edges that a summarised loop has taken, as a quantity from 0 to <see cref="Last"/>.</summary>
internal sealed class IterationCounter
{
    public const long Unbounded = long.MaxValue;

    private readonly Evaluator values;
    private readonly Knowledge start;

    // Tests that are certain to fail in some iteration up to the last, each with a quantity that is 1 on the paths that passed it.
    private readonly List<(LinearForm Difference, Quantity Passed)> tests = [];

    public IterationCounter(Evaluator values, Knowledge start, long last)
    {
        (this.values, this.start, Last) = (values, start, last);

        // A counter that wraps still gives the right values to all that follows from it by sums and products.
        Wraps = (ulong)last >= Interval.MaskOf(values.Width) || last == Unbounded;
        Quantity = new Quantity(++values.Effort, Wraps ? Interval.All(values.Width) : Interval.Between(values.Width, 0, (ulong)last));
    }

    public long Last { get; }

    public Quantity Quantity { get; }

    public bool Wraps { get; }

    /// <summary>Set in a pass that only looks for a likely number of iterations.</summary>
    public Observations? Observations { get; set; }

    /// <summary>The values that it can have on a path.</summary>
    public (long Least, long Most) Range(Knowledge path) =>
        values.RangeOf(path, Quantity.Value, values.Width) is var range && Wraps
            ? (0, Last)
            : ((long)Math.Min(range.UnsignedMin, (ulong)Last), (long)Math.Min(range.UnsignedMax, (ulong)Last));

    /// <summary>In how many iterations a path can be taken. Without a bound there is no result, and any number serves.</summary>
    public long Iterations(Knowledge path) =>
        Last == Unbounded ? 1 : Wraps ? Last + 1 : (long)Math.Min(values.RangeOf(path, Quantity.Value, values.Width).Steps, (ulong)Last) + 1;

    /// <summary>Whether a path at the back edge shows that no iteration follows the last.</summary>
    public bool HasEnded(Knowledge back) =>
        !Wraps && (Range(back).Most < Last || tests.Exists(test => values.RangeOf(back, test.Passed.Value, values.Width).Low == 1));

    /// <summary>Leaves the last iteration out of a path at the back edge. False if no other remains.</summary>
    public bool GoesOn(Knowledge back) => Wraps || (Last > 0 && values.Restrict(back, Quantity.Value, Interval.Between(values.Width, 0, (ulong)Last - 1)));

    /// <summary>
    /// Where the difference is d + s x counter, with a d that is fixed before the loop and a multiple of s, it is zero in
    /// iteration -d / s. If every path to the back edge has found it to be other than zero, the loop ends by then.
    /// </summary>
    public void NoteDifferent(Knowledge path, Value left, Value right, int bits)
    {
        if (Observations is not null || Wraps || !(left.Base?.Id >= Quantity.Id || right.Base?.Id >= Quantity.Id)
            || LinearForm.Combine(left, right, -1, bits, Quantity.Id) is not { } difference || difference.FactorOf(Quantity) == 0)
        {
            return;
        }

        Quantity? passed = TestOf(difference);
        if (passed is null && ReachesZero(difference))
        {
            tests.Add((difference, passed = new Quantity(++values.Effort, Interval.Between(values.Width, 0, 1))));
        }

        if (passed is not null)
        {
            values.Restrict(path, passed.Value, Interval.Single(values.Width, 1));
        }
    }

    /// <summary>An address's value in the first iteration, and its step; no value if it moves in any other way.</summary>
    public (Value? Start, long MicroStep) Progression(Value address, Quantity stackPointer)
    {
        if (address.Base is null || address.Base.Id < Quantity.Id)
        {
            return (address, 0);
        }

        if (LinearForm.Combine(address, default, 1, values.Width, Quantity.Id) is not { } form
            || form.Without(Quantity) is var rest && (rest.Count > 1 || !rest.IsOlderThan(Quantity)))
        {
            return (null, 0);
        }

        long step = Interval.Signed(form.FactorOf(Quantity), values.Width);
        Quantity? anchor = rest.Count == 1 ? rest[0].Quantity : address.StackFactor == 1 ? stackPointer : null;
        return rest.Count == 1 && rest[0].Factor != 1 ? (null, 0) : (new Value(anchor, rest.Constant), step);
    }

    private Quantity? TestOf(in LinearForm difference)
    {
        foreach (ref readonly (LinearForm Difference, Quantity Passed) test in CollectionsMarshal.AsSpan(tests))
        {
            if (test.Difference.HasSameZeros(difference))
            {
                return test.Passed;
            }
        }

        return null;
    }

    private bool ReachesZero(in LinearForm difference)
    {
        LinearForm rest = difference.Without(Quantity);
        Interval needed = values.RangeOf(start, rest).Negated();
        ulong step = difference.FactorOf(Quantity), size = Math.Min(step, unchecked(0 - step) & needed.Mask);
        return rest.IsOlderThan(Quantity) && Interval.ProductFits(size, (ulong)Last, needed.Mask)
            && Interval.Between(needed.Width, 0, (ulong)Last).Times(step).Covers(needed);
    }
}
