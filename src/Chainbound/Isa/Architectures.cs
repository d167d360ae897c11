using Chainbound.Binaries;
using Chainbound.Isa.Arm;
using Chainbound.Isa.RiscV;
using Chainbound.Model;

namespace Chainbound.Isa;

/// <summary>Finds the instruction set of a program.</summary>
internal static class Architectures
{
    public static Architecture For(ProgramImage image) => image.Machine switch
    {
        RiscVArchitecture.Machine => new RiscVArchitecture(image.Width, image.Flags),
        ArmArchitecture.Machine => new ArmArchitecture(),
        _ => throw new ChainboundException(FailureKind.BadInput, new Diagnostic(
            new SourcePosition(image.Path),
            $"this program is built for {FileKinds.MachineName(image.Machine)}, and Chainbound reads RISC-V and 32-bit ARM code",
            "build it with a cross compiler, such as riscv64-unknown-elf-gcc or arm-none-eabi-gcc")),
    };
}
