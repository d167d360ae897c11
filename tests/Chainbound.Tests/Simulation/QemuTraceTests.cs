using Chainbound.Isa;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Simulation;

public class QemuTraceTests
{
    [Theory]
    [InlineData("language.c", "rv32", "-O0", Toolchain.Gcc)]
    [InlineData("language.c", "rv32", "-O3", Toolchain.Clang)]
    [InlineData("language.c", "rv32i/ilp32", "-O2", Toolchain.Gcc)]
    [InlineData("language.c", "rv32emac/ilp32e", "-O1", Toolchain.Gcc)]
    [InlineData("language.c", "rv32imac", "-Os -msave-restore", Toolchain.Gcc)]
    [InlineData("language.c", "rv64", "-O3", Toolchain.Gcc)]
    [InlineData("language.c", "rv64", "-Os -march=rv64gc_zba_zbb_zbs", Toolchain.Clang)]
    [InlineData("library.c", "rv32", "-O2 -fno-builtin", Toolchain.Gcc)]
    [InlineData("library.c", "rv64", "-O2 -fno-builtin", Toolchain.Clang)]
    [InlineData("riscv-integer.c", "rv32", "-O1 -march=rv32gc_zba_zbb_zbs", Toolchain.Gcc)]
    [InlineData("riscv-integer.c", "rv64", "-O1 -march=rv64gc_zba_zbb_zbs", Toolchain.Gcc)]
    [InlineData("riscv-float.c", "rv32", "-O1", Toolchain.Gcc)]
    [InlineData("riscv-float.c", "rv64", "-O1", Toolchain.Gcc)]
    public void The_simulator_executes_what_QEMU_does(string program, string target, string flags, Toolchain toolchain)
    {
        IReadOnlyList<Instruction> trace = QemuTrace.AssertSame(Compiler.C(SourceOf(program), Target.Named(target), flags, toolchain), Target.Named(target));

        Assert.InRange(trace.Count, 5_000, int.MaxValue);
    }

    /// <summary>With its header in it, so that the compiler's cache sees all of the text.</summary>
    internal static string SourceOf(string program)
    {
        string folder = Repository.PathOf("tests/Chainbound.Tests/Simulation/Programs");
        return File.ReadAllText(Path.Combine(folder, program)).Replace("#include \"check.h\"", File.ReadAllText(Path.Combine(folder, "check.h")));
    }
}
