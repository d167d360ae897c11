namespace Chainbound.Binaries;

/// <summary>Why a file cannot be analysed: what it is, to follow its name in a sentence, and what to do.</summary>
internal sealed record Refusal(string Finding, string Remedy);

/// <summary>Tells apart the files that people name in place of a statically linked ELF executable.</summary>
internal static class FileKinds
{
    private const string NameTheElf = "name the ELF executable that the linker wrote";
    private const string NameItsOrigin = "it has no symbols or sections: name the ELF executable that it was made from";

    /// <summary>Null if the bytes start as a little-endian ELF file does.</summary>
    public static Refusal? CheckFormat(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [] => new("is empty", "build it again: the linker may have failed"),
        [0x7F, (byte)'E', (byte)'L', (byte)'F', _, 2, ..] =>
            new("is a big-endian ELF file", "only little-endian programs can be analysed; build with -mlittle-endian if the target allows"),
        [0x7F, (byte)'E', (byte)'L', (byte)'F', ..] => null,
        _ when bytes.StartsWith("!<arch>\n"u8) || bytes.StartsWith("!<thin>\n"u8) =>
            new("is an archive (a static library), not an ELF executable", "link it into a program, and name that"),
        _ when bytes.StartsWith("version https://git-lfs"u8) => new("is a Git LFS pointer, not the ELF file that it stands for", "run 'git lfs pull'"),
        [(byte)':', ..] when StartsWithHex(bytes[1..]) => new("is an Intel hex file, not an ELF file", NameItsOrigin),
        [(byte)'S', >= (byte)'0' and <= (byte)'9', ..] when StartsWithHex(bytes[2..]) => new("is a Motorola S-record file, not an ELF file", NameItsOrigin),
        [(byte)'M', (byte)'Z', ..] => new("is a Windows (PE) program, not an ELF file", "build the task with the target's cross compiler"),
        [0xCE or 0xCF, 0xFA, 0xED, 0xFE, ..] => new("is a macOS (Mach-O) program, not an ELF file", "build the task with the target's cross compiler"),
        [(byte)'B', (byte)'C', 0xC0, 0xDE, ..] => new("is LLVM bitcode, not an ELF file", "link it into a program, and name that"),
        [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..] => new("is a compressed archive, not an ELF file", "unpack it first"),
        _ when !bytes[..Math.Min(bytes.Length, 512)].ContainsAnyInRange((byte)0, (byte)8) => new("is text, not an ELF file", NameTheElf),
        _ => new("is not an ELF file", $"{NameTheElf}; a raw image (.bin) has no addresses or symbols"),
    };

    /// <summary>Null if every address in the file is final.</summary>
    public static Refusal? CheckLinking(ElfFile file)
    {
        const string LinkStatically = "its addresses and its libraries' code are known only once it is loaded: link with -static -no-pie";
        string machine = MachineName(file.Machine);
        bool interpreted = file.Segments.Any(segment => segment.Type == SegmentType.Interpreter);
        bool dynamic = file.Segments.Any(segment => segment.Type == SegmentType.Dynamic);
        return file.Type switch
        {
            ElfType.Relocatable =>
                new($"is an object file for {machine}, not an executable", "its addresses are not final: link it (compile without -c), and name the result"),
            ElfType.Core => new("is a core dump, not an executable", NameTheElf),
            ElfType.Shared when !interpreted => new($"is a shared library or position-independent program for {machine}", LinkStatically),
            ElfType.Shared or ElfType.Executable when interpreted || dynamic => new($"is a dynamically linked executable for {machine}", LinkStatically),
            ElfType.Executable => null,
            _ => new($"is an ELF file of type {(int)file.Type}, not an executable", NameTheElf),
        };
    }

    /// <summary>The usual name of an ELF header's machine number.</summary>
    public static string MachineName(ushort machine) => machine switch
    {
        2 or 18 or 43 => "SPARC",
        3 => "x86",
        8 => "MIPS",
        20 or 21 => "PowerPC",
        40 => "ARM",
        44 => "TriCore",
        62 => "x86-64",
        83 => "AVR",
        94 => "Xtensa",
        105 => "MSP430",
        183 => "AArch64",
        243 => "RISC-V",
        _ => $"machine number {machine}",
    };

    private static bool StartsWithHex(ReadOnlySpan<byte> text) =>
        text.Length >= 8 && Array.TrueForAll(text[..8].ToArray(), digit => char.IsAsciiHexDigit((char)digit));
}
