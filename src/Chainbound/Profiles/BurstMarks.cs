using System.Runtime.InteropServices;

namespace Chainbound.Profiles;

/// <summary>
/// Some accesses to a set, in order, and the least time of each access to that set. Among more than <see cref="LongestSearch"/> marks, the densest
/// stretch is taken to be that of them all, which is found only once.
/// </summary>
internal sealed class BurstMarks(int[] marks, List<long> times)
{
    private const int LongestSearch = 48;
    private const int SpanDigits = 2;

    private int[]? densest;

    /// <summary>The next time that has so many binary digits after its first, and a number that rises with it.</summary>
    public static (int Step, long Time) RoundUp(long time, int digits)
    {
        int shift = Math.Max(0, (int)long.Log2(time) - digits);
        long leading = (time + (1L << shift) - 1) >> shift;
        return ((shift << digits) + (int)leading, leading << shift);
    }

    /// <summary>The most marks of a range that can fall within a span of time.</summary>
    public int CountWithin(AccessRange range, long span)
    {
        (int from, int to) = range.In(marks);
        if (to - from < 2 || Between(from, to - 1) <= span)
        {
            return to - from;
        }

        if (to - from <= LongestSearch)
        {
            return Densest(from, to, span);
        }

        (int step, long rounded) = RoundUp(span, SpanDigits);
        int[] known = densest ??= new int[RoundUp(Between(0, marks.Length - 1), SpanDigits).Step + 1];
        return Math.Min(to - from, known[step] > 0 ? known[step] : known[step] = Densest(0, marks.Length, rounded));
    }

    private long Between(int first, int last) => times[marks[last]] - times[marks[first]];

    private int Densest(int from, int to, long span)
    {
        ReadOnlySpan<long> all = CollectionsMarshal.AsSpan(times);
        int most = 1;
        for (int first = from; first + most < to;)
        {
            long earliest = all[marks[first + most]] - span;
            if (all[marks[first]] >= earliest)
            {
                most++;
                continue;
            }

            // No stretch that starts before that time reaches so far, and none reaches a later mark.
            int stride = 1;
            while (2 * stride <= most && all[marks[first + (2 * stride) - 1]] < earliest)
            {
                stride *= 2;
            }

            first += stride;
        }

        return most;
    }
}
