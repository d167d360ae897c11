using System.Globalization;
using Chainbound.Isa;
using Chainbound.Isa.RiscV;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa;

/// <summary>One line of objdump's listing.</summary>
internal sealed record RiscVListing(ulong Address, uint Bits, int Length, string Mnemonic, string Operands)
{
    /// <summary>Whether objdump knows no instruction of these bits.</summary>
    public bool IsData => Mnemonic.StartsWith('.');

    public static IEnumerable<RiscVListing> Of(string executable, string options)
    {
        foreach (string line in Tool.Check("riscv64-unknown-elf-objdump", ["-dz", "-M", options, executable]).Split('\n'))
        {
            if (line.Split('\t', StringSplitOptions.TrimEntries) is [[.. var address, ':'], { Length: 4 or 8 } bits, var mnemonic, .. var operands])
            {
                yield return new RiscVListing(Hex(address), (uint)Hex(bits), bits.Length / 2, mnemonic, string.Concat(operands).Split(' ')[0]);
            }
        }
    }

    public static ulong Hex(string digits) => ulong.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    public Instruction Decode(int width) => new RiscVArchitecture(width).Decode(new CodeAddress(Address), BitConverter.GetBytes(Bits));
}
