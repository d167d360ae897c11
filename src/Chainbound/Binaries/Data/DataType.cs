namespace Chainbound.Binaries.Data;

/// <summary>The layout of a C or C++ type, without its typedefs. Offsets and sizes are in bytes.</summary>
internal abstract class DataType(ulong size)
{
    /// <summary>0 for an array whose length is not given.</summary>
    public ulong Size => size;

    /// <summary>The type without <c>volatile</c> at its top.</summary>
    public virtual DataType Plain => this;

    public virtual bool HasVolatile => false;

    /// <summary>Whether all of its layout is known.</summary>
    public virtual bool IsComplete => true;

    /// <summary>Whether it is or holds a pointer to something with a volatile part. Known once all types have been read.</summary>
    public virtual bool PointsToVolatile => false;

    /// <summary>Whether one of the bytes at these offsets is volatile.</summary>
    public virtual bool IsVolatileIn(ulong first, ulong last) => false;
}

internal enum NumberKind
{
    Unsigned,
    Signed,
    Float,
}

/// <summary>An integer, character, truth value or enumeration of 1, 2, 4 or 8 bytes, a float or a double.</summary>
internal class NumberType(ulong size, NumberKind kind) : DataType(size)
{
    public NumberKind Kind => kind;
}

/// <summary>A pointer or a reference.</summary>
internal sealed class PointerType(ulong size) : NumberType(size, NumberKind.Unsigned)
{
    /// <summary>Set after the types that hold the pointer have been read, as it may be one of them.</summary>
    public DataType? Target { get; set; }

    public override bool PointsToVolatile => Target is { HasVolatile: true };
}

/// <summary>A type that has no parts to name and no range: a complex number, a vector, a long double, or one that is only declared.</summary>
internal sealed class OpaqueType(ulong size, bool isComplete) : DataType(size)
{
    public override bool IsComplete => isComplete;
}

/// <summary>A type that is declared volatile or atomic.</summary>
internal sealed class VolatileType(DataType inner) : DataType(inner.Size)
{
    public override DataType Plain { get; } = inner.Plain;

    public override bool HasVolatile => true;

    public override bool IsComplete => Plain.IsComplete;

    public override bool PointsToVolatile => Plain.PointsToVolatile;

    public override bool IsVolatileIn(ulong first, ulong last) => true;
}

/// <summary><paramref name="count"/> is 0 if the length is not given. The elements then go on for as long as the variable does.</summary>
internal sealed class ArrayType(DataType element, ulong count) : DataType(unchecked(element.Size * count))
{
    public DataType Element => element;

    public ulong Count => count;

    public override bool HasVolatile { get; } = element.HasVolatile;

    public override bool IsComplete { get; } = element.IsComplete;

    public override bool PointsToVolatile => element.PointsToVolatile;

    public override bool IsVolatileIn(ulong first, ulong last)
    {
        if (!HasVolatile || element.Size == 0 || last - first >= element.Size - 1)
        {
            return HasVolatile;
        }

        (ulong from, ulong to) = (first % element.Size, last % element.Size);
        return from <= to ? element.IsVolatileIn(from, to) : element.IsVolatileIn(from, element.Size - 1) || element.IsVolatileIn(0, to);
    }
}

/// <summary>
/// A member or a base class, in the bytes from <paramref name="First"/> to <paramref name="Last"/>. A base class and an anonymous
/// member have no <paramref name="Name"/>. A bit field shares its bytes with others.
/// </summary>
internal sealed record Member(string? Name, DataType Type, ulong First, ulong Last, bool IsBitField = false) : Bytes(First, Last);

/// <summary>A structure, a class or a union.</summary>
internal sealed class StructType(ulong size, List<Member> members, bool isUnion) : DataType(size)
{
    private bool? pointsToVolatile;

    public IReadOnlyList<Member> Members => members;

    public bool IsUnion => isUnion;

    /// <summary>Whether it is passed and returned as in C. A C++ class that does something when it is copied or destroyed is not.</summary>
    public bool IsPassedAsInC { get; init; } = true;

    /// <summary>Whether it or a member has an alignment of its own.</summary>
    public bool HasStatedAlignment { get; init; }

    public override bool HasVolatile { get; } = members.Exists(member => member.Type.HasVolatile);

    public override bool IsComplete { get; } = members.TrueForAll(member => member.Type.IsComplete);

    public override bool PointsToVolatile => pointsToVolatile ??= members.Exists(member => member.Type.PointsToVolatile);

    public override bool IsVolatileIn(ulong first, ulong last)
    {
        foreach (Member member in members)
        {
            if (member.Type.HasVolatile && member.Overlaps(first, last)
                && member.Type.IsVolatileIn(Math.Max(first, member.First) - member.First, Math.Min(last, member.Last) - member.First))
            {
                return true;
            }
        }

        return false;
    }
}
