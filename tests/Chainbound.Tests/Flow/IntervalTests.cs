using Chainbound.Flow.Values;
using Chainbound.Isa;

namespace Chainbound.Tests.Flow;

/// <summary>Every interval of a few bits, against the sets that they stand for.</summary>
public class IntervalTests
{
    public static TheoryData<string> Operators => [.. Enum.GetNames<Operator>().Except([nameof(Operator.SignExtend), nameof(Operator.ReverseBytes)])];

    [Theory]
    [MemberData(nameof(Operators))]
    public void An_operator_gives_every_concrete_result(string name)
    {
        Operator operation = Enum.Parse<Operator>(name);
        foreach (((Interval left, ulong[] lefts), (Interval right, ulong[] rights)) in Pairs(3).Concat(Pairs(4, every: 23)).Concat(Pairs(5, every: 1999)))
        {
            Interval result = IntervalArithmetic.Evaluate(operation, left, right);
            (Interval Left, Interval Right)? assumed = operation.IsComparison() ? IntervalArithmetic.Assume(operation, left, right) : null;
            foreach ((ulong first, ulong second) in lefts.SelectMany(first => rights.Select(second => (first, second))))
            {
                ulong concrete = Semantics.Evaluate(operation, left.Width, first, second);
                bool kept = !operation.IsComparison() || concrete == 0
                    || (assumed is var (newLeft, newRight) && newLeft.Contains(first) && newRight.Contains(second));
                if (!result.Contains(concrete) || !kept)
                {
                    Assert.Fail($"{left} {operation} {right} loses {first}, {second}");
                }
            }
        }
    }

    [Fact]
    public void Joins_meets_and_covers_agree_with_the_sets()
    {
        foreach (((Interval left, ulong[] lefts), (Interval right, ulong[] rights)) in Pairs(4))
        {
            (Interval joined, Interval? met) = (left.Join(right), left.Meet(right));
            if (!lefts.All(joined.Contains) || !rights.All(joined.Contains) || lefts.Any(value => right.Contains(value) && met?.Contains(value) != true)
                || (left.Covers(right) && !rights.All(left.Contains)))
            {
                Assert.Fail($"{left} and {right}");
            }
        }
    }

    [Fact]
    public void Ends_members_and_changes_of_width_agree_with_the_set()
    {
        foreach ((Interval range, ulong[] members) in All(5))
        {
            Assert.Equal(members.Order(), Enumerable.Range(0, 32).Select(value => (ulong)value).Where(range.Contains));
            Assert.Equal((members.Min(), members.Max()), (range.UnsignedMin, range.UnsignedMax));
            Assert.Equal((members.Min(Signed), members.Max(Signed)), (range.SignedMin, range.SignedMax));
            Assert.True(members.All(value => range.Resized(3).Contains(value & 7) && range.Resized(7).Contains(value)
                && range.SignExtended(7).Contains((ulong)(Signed(value) & 127))
                && members.All(other => other == value || range.Without(other)?.Contains(value) == true)));
        }

        static long Signed(ulong value) => (long)value - (value >= 16 ? 32 : 0);
    }

    [Fact]
    public void Solving_for_a_factor_keeps_every_solution()
    {
        foreach (((Interval factor, ulong[] factors), (Interval product, _)) in Pairs(4, every: 7))
        {
            for (ulong constant = 0; constant < 16; constant++)
            {
                Interval? solutions = factor.WhereTimes(constant, product);
                if (factors.Any(value => product.Contains((value * constant) & 15) && solutions?.Contains(value) != true))
                {
                    Assert.Fail($"{factor} x {constant} in {product}");
                }
            }
        }
    }

    [Fact]
    public void Small_signed_numbers_and_strides_stay_tight()
    {
        Interval small = Interval.BetweenSigned(32, -3, 4);
        Assert.Equal(Interval.Of(32, unchecked((ulong)-12), 28, 4), small.Times(4));
        Assert.Equal(Interval.Between(32, 0, 4), small.Meet(Interval.Between(32, 0, 100)));
        Assert.Equal(Interval.Of(32, 0, 252, 4), IntervalArithmetic.Evaluate(Operator.And, Interval.All(32), Interval.Single(32, 252)));
    }

    private static List<(Interval, ulong[])> All(int width) =>
    [
        .. (from low in Enumerable.Range(0, 1 << width)
            from stride in Enumerable.Range(1, (1 << width) - 1)
            from steps in Enumerable.Range(0, (((1 << width) - 1) / stride) + 1)
            select (Interval.Of(width, (ulong)low, (ulong)(steps * stride), (ulong)stride),
                Enumerable.Range(0, steps + 1).Select(step => (ulong)((low + (step * stride)) % (1 << width))).ToArray())).DistinctBy(pair => pair.Item1),
    ];

    private static IEnumerable<((Interval, ulong[]), (Interval, ulong[]))> Pairs(int width, int every = 1)
    {
        List<(Interval, ulong[])> all = All(width);
        for (int pair = 0; pair < all.Count * all.Count; pair += every)
        {
            yield return (all[pair / all.Count], all[pair % all.Count]);
        }
    }
}
