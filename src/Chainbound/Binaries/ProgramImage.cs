using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Chainbound.Binaries;

/// <summary>
/// Memory at its run address: <paramref name="Bytes"/>, and zeros beyond them. The analysis trusts the contents of a
/// section that is not <paramref name="Writable"/>.
/// </summary>
internal sealed record Section(string Name, ulong Start, ulong Size, ReadOnlyMemory<byte> Bytes, bool Writable, bool Executable)
{
    /// <summary>The first address after it.</summary>
    public ulong End => Start + Size;

    public bool Contains(ulong address) => address >= Start && address - Start < Size;
}

/// <summary>
/// A linked program. <paramref name="Machine"/> and <paramref name="Flags"/> are those of the ELF header, and
/// <paramref name="Width"/> is 32 or 64. An image is equal only to itself.
/// </summary>
internal sealed record ProgramImage(string Path, ushort Machine, int Width, uint Flags, IReadOnlyList<Section> Sections, SymbolTable Symbols)
{
    /// <summary>The file's bytes; empty for an image built in memory.</summary>
    public ReadOnlyMemory<byte> Contents { private get; init; }

    /// <summary>Most runs need no source lines, so they are read on first use.</summary>
    public Lazy<LineTable> LineSource { private get; init; } = new(LineTable.Empty);

    /// <summary>Empty without usable debug data.</summary>
    public LineTable Lines => LineSource.Value;

    /// <summary>In lower-case hex: the hash of the file, or of the sections of an image built in memory.</summary>
    public string Sha256 => Convert.ToHexStringLower(Contents.IsEmpty ? HashOfSections() : SHA256.HashData(Contents.Span));

    public Section? SectionAt(ulong address)
    {
        for (int i = 0; i < Sections.Count; i++)
        {
            if (Sections[i].Contains(address))
            {
                return Sections[i];
            }
        }

        return null;
    }

    /// <summary>The bytes from the address to the end of its executable section; empty if there is no code.</summary>
    public ReadOnlySpan<byte> CodeAt(ulong address) =>
        SectionAt(address) is { Executable: true } section && address - section.Start < (ulong)section.Bytes.Length
            ? section.Bytes.Span[(int)(address - section.Start)..]
            : [];

    public bool Equals(ProgramImage? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Path.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Path;

    private byte[] HashOfSections()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Span<byte> extent = stackalloc byte[16];
        foreach (Section section in Sections)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(extent, section.Start);
            BinaryPrimitives.WriteUInt64LittleEndian(extent[8..], section.Size);
            hash.AppendData(extent);
            hash.AppendData(section.Bytes.Span);
        }

        return hash.GetHashAndReset();
    }
}
