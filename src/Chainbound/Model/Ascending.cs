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
}
