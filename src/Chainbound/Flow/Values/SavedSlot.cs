using System.Runtime.InteropServices;

namespace Chainbound.Flow.Values;

/// <summary>The stack slots in which the active functions keep their callers' registers, lowest first.</summary>
internal sealed class SavedSlot(ulong index, int size, SavedSlot? next)
{
    /// <summary>So many of the lists that were made from this one are kept, as every call of a function makes the same ones again.</summary>
    private const int MostKept = 8;

    private List<(ulong Index, int Size, SavedSlot Result)>? made;

    public ulong Index => index;

    public int Size => size;

    public SavedSlot? Next => next;

    public static bool Overlaps(SavedSlot? slots, ulong index, int size)
    {
        for (; slots is not null && slots.Index < index + (ulong)size; slots = slots.Next)
        {
            if (slots.Index + (ulong)slots.Size > index)
            {
                return true;
            }
        }

        return false;
    }

    public static SavedSlot Add(SavedSlot? slots, ulong index, int size) => slots?.With(index, size) ?? new(index, size, null);

    public static bool IsPartOf(SavedSlot? part, SavedSlot? whole) =>
        part is null || ReferenceEquals(part, whole)
            || (whole is not null && whole.Index <= part.Index && IsPartOf(whole.Index == part.Index ? part.Next : part, whole.Next));

    public static SavedSlot? Common(SavedSlot? first, SavedSlot? second) =>
        ReferenceEquals(first, second) ? first
        : first is null || second is null ? null
        : first.Index < second.Index ? Common(first.Next, second)
        : first.Index > second.Index ? Common(first, second.Next)
        : new(first.Index, first.Size, Common(first.Next, second.Next));

    private SavedSlot With(ulong added, int bytes)
    {
        foreach ((ulong Index, int Size, SavedSlot Result) known in CollectionsMarshal.AsSpan(made))
        {
            if (known.Index == added && known.Size == bytes)
            {
                return known.Result;
            }
        }

        SavedSlot result = added < index ? new(added, bytes, this) : added == index ? this : new(index, size, Add(next, added, bytes));
        if ((made ??= new(1)).Count < MostKept)
        {
            made.Add((added, bytes, result));
        }

        return result;
    }
}
