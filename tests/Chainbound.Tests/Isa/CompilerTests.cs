using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa;

public class CompilerTests
{
    [Theory]
    [InlineData("rv32", Toolchain.Gcc)]
    [InlineData("rv64", Toolchain.Clang)]
    [InlineData("a32", Toolchain.Gcc)]
    [InlineData("thumb", Toolchain.Clang)]
    public void A_program_that_uses_the_C_library_runs_under_QEMU(string name, Toolchain toolchain)
    {
        const string Source = """
            #include <math.h>
            #include <stdlib.h>
            int main(void) { return strtol("99999999999999999999", 0, 10) > 0 ? (int)cbrt(atoi("75000")) : 0; }
            """;
        Target target = Target.Named(name);

        Assert.Equal(42, Tool.Run(target.Emulator, [Compiler.C(Source, target, "-O1", toolchain)]).ExitCode);
    }
}
