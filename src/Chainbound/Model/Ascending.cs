using System.Numerics;
using System.Runtime.CompilerServices;

namespace Chainbound.Model;

/// <summary>Searches in lists that never fall. Unlike the framework's search, it tells where a run of equal values begins.</summary>
internal static class Ascending
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CountBelow<T>(ReadOnlySpan<T> values, T limit)
        where T : struct, IComparisonOperators<T, T, bool>
    {
        // The answer lies from low to low + length. A product takes the place of a branch that could not be predicted.
        int low = 0;
        for (int length = values.Length; length > 0; length >>= 1)
        {
            int isBelow = values[unchecked(low + (length >> 1))] < limit ? 1 : 0;
            low = unchecked(low + (isBelow * (length - (length >> 1))));
        }

        return low;
    }

    /// <summary>The same, and quicker the closer the answer is to <paramref name="near"/>, which is at most the length.</summary>
    public static int CountBelow(ReadOnlySpan<long> values, long limit, int near)
    {
        (int low, int high) = (near, near);
        for (int stride = 1; low > 0 && values[low - 1] >= limit; stride *= 2)
        {
            (high, low) = (low - 1, Math.Max(0, low - stride));
        }

        for (int stride = 1; high < values.Length && values[high] < limit; stride *= 2)
        {
            (low, high) = (high + 1, Math.Min(values.Length, high + stride));
        }

        return low + CountBelow(values[low..high], limit);
    }
}
