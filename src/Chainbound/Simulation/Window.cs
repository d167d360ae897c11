using System.Buffers.Binary;
using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>A stretch of one page, all of which a task treats alike.</summary>
internal sealed class Window(ulong start, ulong size, byte[] page, Location location)
{
    /// <summary>Holds no address.</summary>
    public static Window None { get; } = new(0, 0, [], default);

    public (Location Start, ulong Size) Extent => (location, size);

    public MemoryRegion? Region { get; init; }

    public bool IsWritable { get; init; }

    /// <summary>Whether another core can write it.</summary>
    public bool IsShared { get; init; }

    /// <summary>Whether a load that starts here can touch a volatile input.</summary>
    public bool IsNearInput { get; init; }

    public bool Holds(ulong address, int bytes) => unchecked(address - start < size && size - (address - start) >= (ulong)bytes);

    public Destination DestinationOf(ulong address) => new(address, location.Plus(address - start), Region);

    public ulong Read(ulong address, int bytes) => BinaryPrimitives.ReadUInt64LittleEndian(At(address)) & (ulong.MaxValue >> (64 - (8 * bytes)));

    public void Write(ulong address, int bytes, ulong value)
    {
        Span<byte> word = At(address);
        ulong mask = ulong.MaxValue >> (64 - (8 * bytes));
        BinaryPrimitives.WriteUInt64LittleEndian(word, (BinaryPrimitives.ReadUInt64LittleEndian(word) & ~mask) | (value & mask));
    }

    private Span<byte> At(ulong address) => page.AsSpan(unchecked((int)(address % PagedMemory.PageSize)), sizeof(ulong));
}
