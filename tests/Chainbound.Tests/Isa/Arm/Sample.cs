using Chainbound.Isa;
using Chainbound.Isa.Arm;
using Chainbound.Isa.Arm.Encodings;

namespace Chainbound.Tests.Isa.Arm;

/// <summary>An instruction word. A 32-bit Thumb word has its first halfword on top.</summary>
internal readonly record struct Sample(uint Word, bool Thumb)
{
    private static readonly ArmArchitecture Arm = new();

    public bool IsNarrow => Thumb && Word < 0x1_0000;

    public byte[] Bytes => IsNarrow ? BitConverter.GetBytes((ushort)Word) : BitConverter.GetBytes(Thumb ? uint.RotateLeft(Word, 16) : Word);

    public string Directive => $".inst{(IsNarrow ? ".n" : Thumb ? ".w" : "")} 0x{Word:x}";

    /// <summary>Random words from each row of the decoder's tables, up to so many for each mnemonic that the row gives.</summary>
    public static IEnumerable<Sample> FromTables(bool thumb, int each, Random random)
    {
        Encoding[] shared = [.. FloatEncodings.Conditional, .. FloatEncodings.Unconditional, .. VectorEncodings.Processing, .. VectorEncodings.Memory];
        IEnumerable<Func<uint>> rows = !thumb
            ? shared.Concat(A32Encodings.Conditional).Concat(A32Encodings.Unconditional).Select(row => (Func<uint>)(() => Fill(row, random)))
            : NarrowThumbEncodings.All.Select(row => (Func<uint>)(() => Fill(row, random) & 0xFFFF))
                .Concat(WideThumbEncodings.All.Select(row => (Func<uint>)(() => Fill(row, random))))
                .Concat(shared.Select(row => (Func<uint>)(() => ToThumb(Fill(row, random)))));
        return rows.SelectMany(next => OfRow(() => new Sample(next(), thumb), each));
    }

    public Instruction Decode(ulong address, int ifThen = 0) => Arm.Decode(new CodeAddress(address, new DecoderState(Thumb, ifThen).Mode), Bytes);

    /// <summary>Draws until many words in a row have added nothing.</summary>
    private static IEnumerable<Sample> OfRow(Func<Sample> next, int each)
    {
        Dictionary<string, int> counts = [];
        for (int idle = 0; idle < 60; idle++)
        {
            Sample sample = next();
            Instruction instruction = sample.Decode(0);
            int count = counts[instruction.Mnemonic] = counts.GetValueOrDefault(instruction.Mnemonic) + 1;
            if (count <= each && instruction.Length == sample.Bytes.Length)
            {
                idle = 0;
                yield return sample;
            }
        }
    }

    /// <summary>Fields of all zeros or all ones often mean something else, so they are made likely.</summary>
    private static uint Fill(Encoding row, Random random)
    {
        uint Bits() => (uint)random.NextInt64(1L << 32);
        uint free = random.Next(8) switch { 0 or 1 => Bits() & Bits(), 2 => Bits() & Bits() & Bits(), 3 => Bits() | Bits(), _ => Bits() };
        return row.Value | (((free & 0x0FFF_FFFF) | 0xE000_0000) & ~row.Mask);
    }

    private static uint ToThumb(uint word) =>
        (word & 0xFF_FFFF) | ((word >> 24) switch { 0xF2 => 0xEFu, 0xF3 => 0xFFu, 0xF4 => 0xF9u, var first => first } << 24);
}
