using Chainbound.Isa;
using Chainbound.Tests.Simulation;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa.Arm;

public class ArmTraceTests
{
    private const string Own = "../../Isa/Arm/Programs/arm.c";

    // newlib formats numbers on the heap, which would otherwise lie outside every section.
    private const string Heap = """

        void *_sbrk(int size)
        {
            static char heap[1 << 16] __attribute__((aligned(4096)));
            static int used;
            used += size;
            return heap + used - size;
        }
        """;

    [Theory]
    [InlineData(Own, "-mcpu=cortex-r4 -marm -mfloat-abi=soft", "-O0", Toolchain.Gcc, "blx")]
    [InlineData(Own, "-mcpu=cortex-r5 -mthumb -mfpu=vfpv3-d16 -mfloat-abi=hard", "-O2", Toolchain.Gcc, "tbb tbh strex vdiv")]
    [InlineData(Own, "-mcpu=cortex-a9 -marm -mfpu=neon -mfloat-abi=hard", "-O3", Toolchain.Gcc, "ldrls vld3 vmax")]
    [InlineData(Own, "-mcpu=cortex-r52 -mthumb -mfpu=neon-fp-armv8 -mfloat-abi=hard", "-O2", Toolchain.Clang, "tbb lda stlex vld1")]
    [InlineData(Own, "-mcpu=cortex-a7 -marm -mfpu=neon-vfpv4 -mfloat-abi=softfp", "-Os", Toolchain.Clang, "ssat udiv")]
    [InlineData(Own, "-mcpu=cortex-m0 -mthumb", "-Os", Toolchain.Gcc, "muls")]
    [InlineData(Own, "-mcpu=arm7tdmi -marm", "-O1", Toolchain.Gcc, "bx")]
    [InlineData("language.c", "-mcpu=cortex-a7 -mthumb -mfpu=neon-vfpv4 -mfloat-abi=hard", "-O3", Toolchain.Clang, "pop")]
    [InlineData("language.c", "-mcpu=cortex-r4 -marm -mfloat-abi=soft", "-Os", Toolchain.Gcc, "pop")]
    [InlineData("library.c", "-mcpu=cortex-a7 -mthumb -mfpu=neon-vfpv4 -mfloat-abi=hard", "-O2 -fno-builtin", Toolchain.Gcc, "uadd8 sel vfma")]
    [InlineData("library.c", "-mcpu=cortex-r5 -mthumb -mfloat-abi=soft", "-O2 -fno-builtin", Toolchain.Clang, "umlal")]
    [InlineData("library.c", "-march=armv5te+fp -marm -mfloat-abi=hard", "-O1 -fno-builtin", Toolchain.Gcc, "vsqrt")]
    public void The_simulator_executes_what_QEMU_does(string program, string machine, string flags, Toolchain toolchain, string mustUse)
    {
        Target target = Target.Arm(machine);

        IReadOnlyList<Instruction> trace = QemuTrace.AssertSame(Compiler.C(QemuTraceTests.SourceOf(program) + Heap, target, flags, toolchain), target);

        Assert.Empty(mustUse.Split(' ').Except(trace.Select(instruction => instruction.Mnemonic)));
    }
}
