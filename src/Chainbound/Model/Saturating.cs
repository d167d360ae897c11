using System.Runtime.CompilerServices;

namespace Chainbound.Model;

/// <summary>Arithmetic on upper bounds that are not negative, in which a result that is too large means "no bound".</summary>
internal static class Saturating
{
    /// <summary>Small enough that a sum of three values cannot overflow.</summary>
    public const long Infinite = 1L << 61;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Add(long left, long right) => Math.Min(Math.Min(left, Infinite) + Math.Min(right, Infinite), Infinite);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Multiply(long left, long right) =>
        Math.BigMul(left, right, out long low) != 0 || low is < 0 or > Infinite ? Infinite : low;
}
