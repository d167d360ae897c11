using Chainbound.Binaries;
using Chainbound.Binaries.Data;
using Chainbound.Flow.Values;

namespace Chainbound.Flow.Facts;

/// <summary>Puts into words what is trusted of the file, and of the memory that an execution has read.</summary>
internal static class MemoryAssumptions
{
    private const int MostListed = 4;

    public static IEnumerable<string> Of(ProgramImage image, AddressSpace space, bool ignoresVolatile)
    {
        string file = Path.GetFileName(image.Path);
        List<AddressSpace.Part> read = [.. space.Parts.Where(part => part.WasRead)];
        if (ignoresVolatile)
        {
            yield return "Only what is listed under 'volatile' changes during a job, whatever the program's types say (ignore_volatile).";
        }
        else if (read.Count > 0 && image.Declarations.IsEmpty)
        {
            yield return $"{file} has no debug data on types (-g), so no interrupt or device changes any of its memory during a job, unless that is listed under 'volatile'.";
        }
        else if (read.Exists(part => part.IsVariable))
        {
            yield return "No interrupt or device changes a variable during a job, unless it is declared volatile or listed under 'volatile'. "
                + "A cast to volatile, as in READ_ONCE, is not seen.";
            if (read.Where(part => part is { IsVariable: true, Section.Role: not SectionRole.Heap }).SelectMany(part => Undescribed(image, part))
                .Distinct().ToList() is [_, ..] names)
            {
                string more = names.Count > MostListed ? $" and {names.Count - MostListed} more" : "";
                yield return $"What the debug data of {file} does not describe is not volatile: {string.Join(", ", names.Take(MostListed))}{more}.";
            }
        }

        if (!ignoresVolatile && image.Declarations.MissingFiles is [_, ..] missing)
        {
            yield return $"Nothing is volatile by a type in {string.Join(", ", missing.Take(MostListed))}{(missing.Count > MostListed ? " and others" : "")}: "
                + $"that split debug data is missing or from another build. Put it, or {file}.dwp, beside the program.";
        }

        if (read.Exists(part => part is { IsVariable: false, Section.Name: ".sdata" } && image.SectionAt(part.Section.Start)!.Writable))
        {
            yield return "The const variables in .sdata, and the bytes without a name before its first other variable, are the compiler's small constants.";
        }

        if (read.Find(part => part.Section.Role == SectionRole.Heap) is { Section: var heap })
        {
            yield return $"The memory from 0x{heap.Start:x} to 0x{heap.End - 1:x}, after the last variable, is the heap of sbrk and holds no device.";
        }

        if (read.Exists(part => !part.IsVariable))
        {
            yield return "Read-only memory holds what the file says, apart from what is volatile.";
        }

        if (read.Exists(part => part is { IsVariable: false, Section.Role: SectionRole.LinkerTable }))
        {
            yield return "The linker's address tables (.got, .data.rel.ro and their like) keep the contents that they have in the file.";
        }

        if (image.Attributes is { IsEmpty: true })
        {
            yield return $"{file} does not say which extensions it is built for, and uses none that gives a known instruction another meaning.";
        }
    }

    private static IEnumerable<string> Undescribed(ProgramImage image, AddressSpace.Part part)
    {
        for (ulong? next = part.ReadFrom(part.Section.Start); next is { } address;)
        {
            ulong last = address;
            if (image.Declarations.VariableAt(address) is { Type: { IsComplete: true } or VolatileType } variable)
            {
                last = variable.Last;
            }
            else if (image.Symbols.Containing(address) is { } symbol)
            {
                last = Bytes.LastOf(symbol.Address, symbol.Size);
                yield return $"'{symbol.SourceName}'";
            }
            else
            {
                yield return $"memory without a name in {part.Section.Name}";
            }

            next = last < part.Section.End - 1 ? part.ReadFrom(last + 1) : null;
        }
    }
}
