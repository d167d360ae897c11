using System.Buffers.Binary;
using Chainbound.Binaries;

namespace Chainbound.Flow.Values;

/// <summary>Bytes from First to Last, in elements of ElementSize bytes that each lie in Range, if it is given.</summary>
internal sealed record InputRange(ulong First, ulong Last, int ElementSize, Interval? Range)
{
    public bool Overlaps(ulong first, ulong last) => first <= Last && last >= First;
}

/// <summary>Says what lies at an absolute address: a constant, a variable, an input that can change at any time, or a device.</summary>
internal sealed class AddressSpace
{
    private readonly Part[] parts;
    private readonly InputRange[] inputs;
    private Part last = new(new Section("", 0, 0, default, false, false), false);

    public AddressSpace(ProgramImage image, IEnumerable<InputRange> inputs)
    {
        this.inputs = [.. inputs];
        parts = [.. image.Sections.Where(section => section.Size > 0).Select(section => new Part(section, section.Writable && !IsLinkerTable(section)))];
        Variables = [.. parts.Where(part => part.IsVariable).Select(part => part.Section)];
        FirstVariable = Variables.Length == 0 ? 0 : Variables.Min(section => section.Start) & ~(ulong)(Page.Size - 1);
        LastIndex = Variables.Length == 0 ? 0 : Variables.Max(section => section.End) - FirstVariable;
        Extent = parts.Length == 0 ? default : new(parts.Min(part => part.Section.Start), parts.Max(part => part.Section.End));
    }

    /// <summary>The sections that a job can change.</summary>
    public Section[] Variables { get; }

    /// <summary>The address that index 0 of a state's globals stands for.</summary>
    public ulong FirstVariable { get; }

    public ulong LastIndex { get; }

    public AddressRange Extent { get; }

    public bool HasInputs => inputs.Length > 0;

    public static ulong Read(Section section, ulong address, int size)
    {
        ReadOnlySpan<byte> bytes = section.Bytes.Span;
        ulong offset = address - section.Start;
        if (offset + 8 <= (ulong)bytes.Length)
        {
            return BinaryPrimitives.ReadUInt64LittleEndian(bytes[(int)offset..]) & Interval.MaskOf(size * 8);
        }

        ulong value = 0;
        for (int i = 0; i < size && offset + (ulong)i < (ulong)bytes.Length; i++)
        {
            value |= (ulong)bytes[(int)offset + i] << (8 * i);
        }

        return value;
    }

    /// <summary>The part that holds the first byte.</summary>
    public Part? PartAt(ulong address)
    {
        if (last.Section.Contains(address))
        {
            return last;
        }

        foreach (Part part in parts)
        {
            if (part.Section.Contains(address))
            {
                return last = part;
            }
        }

        return null;
    }

    public bool HasConstantsIn(ulong first, ulong final) => parts.Any(part => !part.IsVariable && first < part.Section.End && final >= part.Section.Start);

    /// <summary>An input among the bytes. One without a range wins, so that another core's store overrides what the user says.</summary>
    public InputRange? InputIn(ulong first, ulong final)
    {
        InputRange? found = null;
        foreach (InputRange input in inputs)
        {
            if (input.Overlaps(first, final) && (found is null || input.Range is null))
            {
                found = input;
            }
        }

        return found;
    }

    /// <summary>These are writable only so that a loader can relocate them, which a static executable does not need.</summary>
    private static bool IsLinkerTable(Section section) =>
        section.Name is ".got" or ".got.plt" or ".init_array" or ".fini_array" or ".preinit_array"
            || section.Name.StartsWith(".data.rel.ro", StringComparison.Ordinal);

    internal sealed record Part(Section Section, bool IsVariable);
}
