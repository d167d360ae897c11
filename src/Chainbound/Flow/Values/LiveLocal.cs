using Chainbound.Binaries.Data;

namespace Chainbound.Flow.Values;

/// <summary>
/// A list of the locals of the active functions that have a volatile part, or point to one. It may also hold some of functions that have
/// returned, which only makes more unknown.
/// </summary>
/// <param name="Type">Its type.</param>
/// <param name="Top">The stack index at which its function started.</param>
/// <param name="Register">What its offset counts from while its function runs, where that is not <paramref name="Top"/>.</param>
/// <param name="Offset">In bytes; null if it may lie anywhere below <paramref name="Top"/>.</param>
/// <param name="Next">The rest of the list.</param>
internal sealed record LiveLocal(DataType Type, ulong Top, int? Register, long? Offset, LiveLocal? Next)
{
    private (DataType, ulong, int?, long?) Key => (Type, Top, Register, Offset);

    public static IEnumerable<LiveLocal> All(LiveLocal? list)
    {
        for (; list is not null; list = list.Next)
        {
            yield return list;
        }
    }

    public static LiveLocal? Union(LiveLocal? first, LiveLocal? second)
    {
        if (second is null || ReferenceEquals(first, second))
        {
            return first;
        }

        // A deep recursion makes long lists that differ only at their heads, and joins them at each of its levels.
        LiveLocal? shared = SharedTail(first, second);
        HashSet<(DataType, ulong, int?, long?)> known = [.. Before(first, shared).Select(local => local.Key)];
        foreach (LiveLocal other in Before(second, shared).Where(other => known.Add(other.Key)))
        {
            first = other with { Next = first };
        }

        return first;
    }

    /// <summary>Its stack index; null without an offset, and while its register does not hold a known place on the stack.</summary>
    public ulong? IndexIn(State state, MemoryModel memory) =>
        unchecked((Register is { } register ? memory.ExactStackIndex(state, state.Registers[register]) : Top) + (ulong?)Offset);

    private static IEnumerable<LiveLocal> Before(LiveLocal? list, LiveLocal? tail) => All(list).TakeWhile(local => !ReferenceEquals(local, tail));

    /// <summary>Each walk goes on into the other list, so both are equally far from the end when they meet, or when they end.</summary>
    private static LiveLocal? SharedTail(LiveLocal? first, LiveLocal? second)
    {
        (LiveLocal? one, LiveLocal? other) = (first, second);
        while (!ReferenceEquals(one, other))
        {
            (one, other) = (one is null ? second : one.Next, other is null ? first : other.Next);
        }

        return one;
    }
}
