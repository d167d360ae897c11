using Chainbound.Binaries.Data;

namespace Chainbound.Flow.Values;

/// <summary>
/// Follows the locals that are volatile. An interrupt or a device can change one only if it has been told where the stack is. So such a local
/// is an ordinary one, as in a delay loop, until an address on the stack has been stored outside it or given to code that is not followed.
/// </summary>
internal static class VolatileLocals
{
    /// <summary>At the start of a function. <paramref name="locals"/> is null for one that may be a helper which works in its caller's frame.</summary>
    public static void Enter(State state, MemoryModel memory, IReadOnlyList<Local>? locals, ulong top)
    {
        state.Locals = Kept(state.Locals);
        foreach (Local local in locals ?? [])
        {
            state.Locals = new LiveLocal(local.Type, top, local.Register, local.IsAnywhere ? null : local.Offset, state.Locals);
        }

        // The caller's registers still hold its frame, and will not once the callee runs.
        LiveLocal? Kept(LiveLocal? list) => list switch
        {
            null => null,
            _ when list.Top < top || (list.Top == top && locals is not null) => Kept(list.Next),
            { Register: not null } when list.Top > top && locals is not null && list.IndexIn(state, memory) is { } index =>
                list with { Register = null, Offset = unchecked((long)(index - list.Top)), Next = Kept(list.Next) },
            { Register: null } when list.Next is null or { Register: null } && list.Next?.Top >= list.Top => list,
            _ => list with { Next = Kept(list.Next) },
        };
    }

    /// <summary>A local whose size is not known may reach to the top of the stack.</summary>
    public static bool MayChange(State state, MemoryModel memory, ulong index, int size)
    {
        if (!state.HoldsStackPointers(Area.Globals) || SavedSlot.Overlaps(state.Saved, index, size))
        {
            return false;
        }

        ulong last = index + (ulong)size - 1;
        return LiveLocal.All(state.Locals).Any(local => local.Type.HasVolatile && (local.IndexIn(state, memory) is not { } start
            ? index < local.Top
            : local.Type.Size == 0 ? last >= start
            : Bytes.At(start, local.Type.Size).Overlaps(index, last) && local.Type.IsVolatileIn(Math.Max(index, start) - start, last - start)));
    }

    /// <summary>The pointer to something volatile that is kept at a stack index, if there is one.</summary>
    public static PointerType? PointerAt(State state, MemoryModel memory, ulong index)
    {
        for (LiveLocal? local = state.Locals; local is not null; local = local.Next)
        {
            if (local.Type.PointsToVolatile && local.IndexIn(state, memory) is { } start && unchecked(index - start) < local.Type.Size
                && Leaf.At(local.Type, index - start)?.Type is PointerType { PointsToVolatile: true } pointer)
            {
                return pointer;
            }
        }

        return null;
    }
}
