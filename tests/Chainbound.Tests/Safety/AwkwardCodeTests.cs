using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Safety;

/// <summary>Code that is likely to mislead the flow analysis, against the simulator on chosen inputs.</summary>
public class AwkwardCodeTests
{
    public static TheoryData<string> Builds => ["rv32imac -O0", "rv32imac -O2", "rv64 -Os clang", "a32 -O2", "thumb -Os", "thumb -Oz clang"];

    [Theory]
    [MemberData(nameof(Builds))]
    public void No_run_leaves_the_bounds(string build) => Assert.All(Subject.AllOf("traps.c", build), subject => subject.Check());

    [Theory]
    [MemberData(nameof(Builds))]
    public void Ordinary_loops_need_no_facts(string build) =>
        Assert.All(Subject.AllOf("ordinary.c", build), subject => Assert.InRange(subject.Check(), 1, 3));

    [Theory]
    [MemberData(nameof(Builds))]
    [InlineData("rv32imac -O1")]
    public void A_fact_on_a_line_holds_or_is_not_used(string build)
    {
        int bounded = 0;
        Assert.All(Subject.AllOf("lines.c", build), subject =>
        {
            try
            {
                subject.Check();
                bounded++;
            }
            catch (ChainboundException refusal)
            {
                Assert.Matches("has no bound|no loop of the machine code comes from", refusal.Diagnostics[0].Message);
            }
        });
        Assert.InRange(bounded, 2, 7);
    }

    [Theory]
    [InlineData("uint16_t n = A;", "rv32imac", Toolchain.Gcc)]
    [InlineData("int n = (int8_t)A; if (n < 0) n = -n;", "thumb", Toolchain.Clang)]
    public void A_short_integer_counted_down_needs_no_fact(string start, string target, Toolchain toolchain)
    {
        string elf = Compiler.C(Subject.Source($"TASK(it) {{ {start} while (n--) sink++; }}"), Target.Named(target), "-O2", toolchain);
        Assert.InRange(Subject.Of(elf, "task_it").Check(inputs: [128, 0xFFFF]), 1, 1.5);
    }

    [Fact]
    public void Of_two_pragmas_under_an_if_the_wider_holds()
    {
        const string source = """
            unsigned n = 9;
            TASK(it) {
            #if 1
                _Pragma("loopbound min 0 max 9")
            #else
                _Pragma("loopbound min 2 max 3")
            #endif
                for (unsigned i = 0; i < n; i++)
                    tick();
            }
            """;
        Assert.InRange(Subject.Of(Compiler.C(Subject.Source(source), Target.Rv32Im, "-O1 -g"), "task_it", "pragmas: true").Check(), 1, 1.5);
    }

    [Fact]
    public void A_call_that_is_jumped_to_keeps_both_targets()
    {
        const string source = """
            TASK(it) {
                asm volatile("lla a5, work; beqz %0, 0f; j 1f; 0: lui a5, %%hi(2f); 1: jalr a5; j 3f; .balign 4096; 2: ret; 3:"
                    : : "r"(A) : "ra", "a0", "a1", "a2", "a3", "a4", "a5", "memory");
            }
            """;
        Assert.InRange(Subject.Of(Compiler.C(Subject.Source(source), Target.Rv32Im, "-O1 -mno-relax"), "task_it").Check(), 1, 1.5);
    }

    [Theory]
    [InlineData("TASK(it) { for (unsigned i = 0; i < 9; i++) i = ++sink % 16 && i == 2 ? 0 : i; }", "has no bound")]
    [InlineData("#include <setjmp.h>\njmp_buf saved; APART void fail(void) { if (A) longjmp(saved, 1); if (B) __builtin_trap(); }\n"
        + "TASK(it) { if (setjmp(saved)) work(); else fail(); }", "can return more than once")]
    public void What_cannot_be_bounded_is_refused(string source, string expected)
    {
        TaskModel task = Subject.Of(Compiler.C(Subject.Source(source), Target.Rv64, "-Os", Toolchain.Clang), "task_it").Task;
        Assert.Contains(expected, Analysed.Refusal(task, FailureKind.Unbounded).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_range_of_an_array_needs_the_size_of_its_elements()
    {
        string elf = Compiler.C(Subject.Source("unsigned char lengths[16]; TASK(it) { SPIN(lengths[1]); }"), Target.Rv32Im);
        TaskModel task = Subject.Of(elf, "task_it", "variables: [{at: lengths, min: 0, max: 15}]").Task;
        Assert.Contains("give 'element_size'", Analysed.Refusal(task, FailureKind.BadInput).Message, StringComparison.Ordinal);
    }
}
