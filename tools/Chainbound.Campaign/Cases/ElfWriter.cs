using System.Text;
using Chainbound.Binaries;

namespace Chainbound.Campaign.Cases;

/// <summary>Writes a generated image as a 32-bit ELF executable with sections and symbols, which is all that Chainbound and objdump need.</summary>
internal static class ElfWriter
{
    private const uint Contents = 1;
    private const uint SymbolTable = 2;
    private const uint StringTable = 3;

    public static byte[] Write(ProgramImage image)
    {
        var names = new StringBuilder("\0");
        List<Part> parts =
        [
            new(0, 0, 0, 0, []),
            .. image.Sections.Select(section => new Part(
                Name(names, section.Name),
                Contents,
                2u | (section.Writable ? 1u : 0) | (section.Executable ? 4u : 0),
                (uint)section.Start,
                section.Bytes.ToArray())),
            new(Name(names, ".symtab"), SymbolTable, 0, 0, Symbols(image, names)),
        ];
        parts.Add(new Part(Name(names, ".strtab"), StringTable, 0, 0, Encoding.ASCII.GetBytes(names.ToString())));
        return File(image, parts);
    }

    private static uint Name(StringBuilder names, string name) => (uint)(names.Append(name).Append('\0').Length - name.Length - 1);

    private static byte[] Words(params uint[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static byte[] Symbols(ProgramImage image, StringBuilder names) =>
    [
        .. Words(0, 0, 0, 0),
        .. image.Symbols.All.SelectMany(symbol => Words(
            Name(names, symbol.Name),
            (uint)symbol.Value,
            (uint)symbol.Size,
            (symbol.Kind == SymbolKind.Function ? 0x12u : 0x11u) | ((uint)(image.Sections.ToList().IndexOf(image.SectionAt(symbol.Address)!) + 1) << 16))),
    ];

    private static byte[] File(ProgramImage image, List<Part> parts)
    {
        const uint HeaderSize = 52;
        const uint EntrySize = 40;
        uint count = (uint)parts.Count;
        List<byte> file =
            [.. Words(0x464C_457F, 0x01_0101, 0, 0, 2u | ((uint)image.Machine << 16), 1, (uint)image.Sections[0].Start, 0, HeaderSize, image.Flags)];
        file.AddRange(Words(HeaderSize, EntrySize << 16, count | ((count - 1) << 16)));
        uint offset = HeaderSize + (EntrySize * count);
        foreach (Part part in parts)
        {
            bool isSymbols = part.Type == SymbolTable;
            uint size = (uint)part.Bytes.Length;
            file.AddRange(Words(part.Name, part.Type, part.Flags, part.Address, part.Type == 0 ? 0 : offset, size));
            file.AddRange(isSymbols ? Words(count - 1, 1, 0, 16) : Words(0, 0, 0, 0));
            offset += size;
        }

        return [.. file, .. parts.SelectMany(part => part.Bytes)];
    }

    private sealed record Part(uint Name, uint Type, uint Flags, uint Address, byte[] Bytes);
}
