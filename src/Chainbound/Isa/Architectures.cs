using Chainbound.Binaries;
using Chainbound.Isa.RiscV;
using Chainbound.Model;

namespace Chainbound.Isa;

/// <summary>Finds the instruction set of a program.</summary>
internal static class Architectures
{
    public static Architecture For(ProgramImage image) => image.Machine switch
    {
        RiscVArchitecture.Machine => new RiscVArchitecture(image.Width, image.Flags),
        _ => throw new ChainboundException(FailureKind.BadInput, new Diagnostic(
            new SourcePosition(image.Path),
            $"this program is built for {NameOf(image.Machine)}, and Chainbound reads RISC-V and 32-bit ARM code",
            "build it with a cross compiler, such as riscv64-unknown-elf-gcc or arm-none-eabi-gcc")),
    };

    private static string NameOf(ushort machine) => machine switch
    {
        2 or 18 or 43 => "SPARC",
        3 => "x86",
        8 => "MIPS",
        20 or 21 => "PowerPC",
        44 => "TriCore",
        62 => "x86-64",
        83 => "AVR",
        94 => "Xtensa",
        105 => "MSP430",
        183 => "AArch64",
        _ => $"ELF machine {machine}",
    };
}
