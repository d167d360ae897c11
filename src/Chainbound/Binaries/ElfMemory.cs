namespace Chainbound.Binaries;

/// <summary>Lays out a program's memory, and decides which of it never changes.</summary>
internal static class ElfMemory
{
    /// <summary>In address order. Sections are finer than segments: they keep .rodata read-only in a segment that holds everything.</summary>
    public static List<Section> Read(ElfFile file)
    {
        List<Section> sections = FromSections(file);
        if (sections.Count == 0)
        {
            sections = FromSegments(file);
        }

        ulong top = file.WordSize == 4 ? 1UL << 32 : ulong.MaxValue;
        if (sections.Find(section => section.Size > top - section.Start) is { } wrapping)
        {
            throw new InvalidDataException($"{wrapping.Name} runs past the end of the address space");
        }

        sections.Sort((first, second) => first.Start.CompareTo(second.Start));
        return sections;
    }

    /// <summary>Two sections at one address of which the analysis would trust one. Variables may overlap, as heap and stack often do.</summary>
    public static (Section First, Section Second)? FindOverlay(List<Section> sections)
    {
        Section? furthest = null;
        Section? furthestTrusted = null;
        foreach (Section section in sections)
        {
            bool trusted = section.Executable || !section.Writable;
            if ((trusted ? furthest : furthestTrusted) is { } earlier && earlier.End > section.Start)
            {
                return (earlier, section);
            }

            furthest = furthest?.End > section.End ? furthest : section;
            furthestTrusted = trusted ? section : furthestTrusted;
        }

        return null;
    }

    private static List<Section> FromSections(ElfFile file)
    {
        // Start-up code applies such relocations, so their targets do not hold what the file says.
        bool relocated = file.Sections.Any(header =>
            header.Has(SectionTraits.Allocate) && header.Size > 0 && header.Type is SectionType.Relocations or SectionType.RelocationsWithAddends);
        var sections = new List<Section>();
        foreach (SectionHeader header in file.Sections)
        {
            bool empty = header.Type == SectionType.NoBits;

            // .tbss only describes each thread's copy: its addresses belong to the section that follows.
            if (header.Has(SectionTraits.Allocate) && header.Size > 0 && !(empty && header.Has(SectionTraits.ThreadLocal)))
            {
                // A NOLOAD section is filled by someone else, such as a calibration tool, even if its flags say read-only.
                bool writable = empty || (header.Has(SectionTraits.Write) && (relocated || !IsConstantOnceLinked(header.Name)));
                sections.Add(new Section(header.Name, header.Address, header.Size, file.ContentsOf(header), writable, !empty && header.Has(SectionTraits.Execute)));
            }
        }

        return sections;
    }

    /// <summary>These are marked writable only for a dynamic loader's sake.</summary>
    private static bool IsConstantOnceLinked(string name) =>
        name is ".got" or ".got.plt" or ".data.rel.ro" or ".preinit_array" or ".init_array" or ".fini_array";

    private static List<Section> FromSegments(ElfFile file)
    {
        var sections = new List<Section>();
        foreach (Segment segment in file.Segments)
        {
            if (segment.Type == SegmentType.Load && segment.MemorySize > 0)
            {
                string name = $"segment {sections.Count}";
                if (segment.FileSize > segment.MemorySize)
                {
                    throw new InvalidDataException($"{name} is larger in the file than in memory");
                }

                bool writable = segment.Writable || segment.FileSize < segment.MemorySize;
                sections.Add(new Section(name, segment.Address, segment.MemorySize, file.Range(segment.Offset, segment.FileSize, name),
                    writable, segment.Executable));
            }
        }

        return sections;
    }
}
