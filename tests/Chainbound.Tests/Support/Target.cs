namespace Chainbound.Tests.Support;

public enum Toolchain
{
    Gcc,

    /// <summary>clang and lld, with gcc's libraries.</summary>
    Clang,
}

/// <summary>A machine to compile for. Both compilers take <paramref name="Flags"/>, and gcc picks its libraries by them.</summary>
internal sealed record Target(string Triple, string Flags)
{
    public static Target Rv32 => RiscV("rv32imafdc", "ilp32d");

    public static Target Rv32Im => RiscV("rv32im", "ilp32");

    public static Target Rv32Imac => RiscV("rv32imac", "ilp32");

    public static Target Rv64 => RiscV("rv64imafdc", "lp64d");

    public static Target A32 => Arm("-march=armv7-a -marm -mfpu=vfpv3-d16 -mfloat-abi=hard");

    public static Target Thumb => Arm("-mcpu=cortex-r5 -mthumb -mfpu=vfpv3-d16 -mfloat-abi=hard");

    public bool IsArm => Triple.StartsWith("arm", StringComparison.Ordinal);

    /// <summary>The qemu-user program that runs it.</summary>
    public string Emulator => $"qemu-{Triple.Split('-')[0]}";

    public static Target RiscV(string architecture, string abi) => new($"riscv{architecture[2..4]}-unknown-elf", $"-march={architecture} -mabi={abi}");

    public static Target Arm(string flags) => new("arm-none-eabi", flags);

    /// <summary>A target by a name that a theory can hold: rv32, rv32im, rv32imac, rv64, a32, thumb, or "rv32i/ilp32".</summary>
    public static Target Named(string name) => name switch
    {
        "rv32" => Rv32,
        "rv32im" => Rv32Im,
        "rv32imac" => Rv32Imac,
        "rv64" => Rv64,
        "a32" => A32,
        "thumb" => Thumb,
        _ => RiscV(name.Split('/')[0], name.Split('/')[1]),
    };

    /// <summary>The GNU program of this name, such as gcc or objdump, for this machine.</summary>
    public string Gnu(string program) => IsArm ? $"arm-none-eabi-{program}" : $"riscv64-unknown-elf-{program}";
}
