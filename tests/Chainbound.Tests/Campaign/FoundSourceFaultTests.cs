using Chainbound.Campaign.Firmware;
using Chainbound.Campaign.Firmware.Building;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Campaign;

/// <summary>Programs of the Source profile whose true facts once gave a bound below a run. Each is held against the profile's runs again.</summary>
public sealed class FoundSourceFaultTests : IDisposable
{
    private const string RiscVGcc = "riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32";
    private const string ArmGcc = "arm-none-eabi-gcc -mcpu=cortex-r5 -marm";
    private const string Clang = "clang --target=armv7r-none-eabi -fuse-ld=lld";

    /// <summary>It follows each program, whose lines therefore keep their numbers.</summary>
    private const string Harness = """

        volatile unsigned port;
        unsigned small, large, mode;
        __attribute__((noinline)) void cheap(void) { port = 0; }
        __attribute__((noinline)) void costly(void) { for (int i = 0; i < 100; i++) port = i; }
        void (*hook)(void) = cheap, (*other_hook)(void) = costly;
        __attribute__((used)) void drive(void) {
          volatile unsigned *draw = (volatile unsigned *)0x50000000;
          void (*volatile job)(void) = task;
          small = draw[2]; large = draw[15]; mode = draw[1];
          job();
        }
        """;

    private const string Declarations =
        "extern volatile unsigned port; extern unsigned small, large, mode; extern void (*hook)(void), (*other_hook)(void); void costly(void);";

    private const string TwinCalls = """
        static SPECIFIER void few(void (*callback)(void)) { port = 1;
          callback(); port = 2; }
        static SPECIFIER void many(void (*callback)(void)) { port = 1;
          callback(); port = 2; }
        void task(void) {
          few(hook);
          many(other_hook);
        }
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_conditional_arm_does_not_give_the_outer_test_the_line_of_the_inner_loop() => AssertBounded($"{ArmGcc} -Og", """
        void task(void) { unsigned n = large & 15, round = 0;
          while (round++ < n)
            for (unsigned i = 0; i < small; i++) costly();
          costly();
        }
        """, "loops: [{at: 'main.c:3', max: 2}]");

    [Fact]
    public void Without_columns_a_loop_in_a_macro_does_not_get_the_bound_of_its_line() => AssertBounded($"{RiscVGcc} -O1 -gno-column-info", """
        #define drain(n) do { for (unsigned k = (n); k; k--) port = k; } while (0)
        void task(void) {
          for (unsigned i = 0; i < (mode & 3); i++) drain(large & 15);
        }
        """, "loops: [{at: 'main.c:3', max: 1}]");

    [Fact]
    public void A_loop_that_clang_has_merged_with_its_twin_gets_the_wider_bound() => AssertBounded($"{Clang} -Os -Xclang -fmerge-functions", """
        static __attribute__((noinline)) void few(unsigned n) {
          for (unsigned i = 0; i < n; i++) port = i; }
        static __attribute__((noinline)) void many(unsigned n) {
          for (unsigned i = 0; i < n; i++) port = i; }
        void task(void) {
          few(small);
          many(large);
        }
        """, "loops: [{at: 'main.c:2', max: 2}, {at: 'main.c:4', max: 15}]");

    [Fact]
    public void A_call_that_clang_has_made_of_two_gets_the_targets_of_both() => AssertBounded($"{Clang} -O2", """
        void task(void) {
          if (mode) { port = 1;
            hook();
          } else { port = 2; port = 3;
            other_hook();
          }
          port = 0;
        }
        """, "targets: [{at: 'main.c:3', to: [cheap]}, {at: 'main.c:5', to: [costly]}]");

    [Theory]
    [InlineData($"{ArmGcc} -Os -DSPECIFIER=")]
    [InlineData($"{Clang} -O0 -Xclang -fmerge-functions -DSPECIFIER=")]
    [InlineData($"{Clang} -Os -Xclang -fmerge-functions '-DSPECIFIER=__attribute__((noinline))'")]
    public void The_targets_of_one_twin_are_not_taken_for_those_of_a_twin_that_has_left_no_symbol(string compiler) =>
        Assert.True(Try(compiler, TwinCalls, "targets: [{at: 'main.c:2', to: [cheap]}]") is { Fault: Fault.None, Bounds: null });

    [Fact]
    public void The_depth_of_one_twin_is_not_taken_for_that_of_a_twin_that_the_linker_has_discarded()
    {
        Verdict verdict = Try($"{RiscVGcc} -Os -fno-optimize-sibling-calls -ffunction-sections -Wl,--gc-sections", """
            unsigned few(unsigned n) { port = n; if (!n) return mode; return few(n - 1); }
            unsigned many(unsigned n) { port = n; if (!n) return mode; return many(n - 1); }
            void task(void) {
              port = few(small);
              port = many(large);
            }
            """, "recursion: [{function: few, depth: 3}]");

        Assert.Contains("code that other functions run too", verdict.Details);
    }

    [Theory]
    [InlineData("void task(void) { unsigned i = 0, n = large;\n while (!scan(&i, n)) {}\n}")]
    [InlineData("void task(void) { unsigned i = 0, n = large;\n do {} while (!scan(&i, n));\n}")]
    public void A_loop_whose_break_leads_straight_back_to_it_does_not_bound_the_loop_around_it(string task)
    {
        Verdict verdict = Try($"{RiscVGcc} -O2", $$"""
            unsigned char text[16] = {1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0};
            static int scan(unsigned *i, unsigned n) {
              while (*i < n) {
                if (!text[(*i)++]) return 0;
              }
              return 1;
            }
            {{task}}
            """, "loops: [{at: 'main.c:3', max: 3}]");

        Assert.Contains("has no bound", verdict.Details);
    }

    /// <summary>The one loop that is left ends in a conditional return, which has the task's line, after the comparison of the inlined loop.</summary>
    [Fact]
    public void The_test_of_an_inlined_loop_is_not_taken_for_that_of_the_loop_whose_condition_calls_it()
    {
        Verdict verdict = Try("clang --target=armv7r-linux-gnueabi -static -fuse-ld=lld -O2 -flto", """
            __attribute__((weak)) int scan(unsigned *i, unsigned n) {
              while (*i < n) {
                port = *i;
                if ((*i)++ % 4 == 3) return 0;
              }
              return 1;
            }
            void task(void) { unsigned i = 0, n = large;
              while (!scan(&i, n)) {}
            }
            """, "loops: [{at: 'main.c:9', max: 3}]");

        Assert.Contains("has no bound", verdict.Details);
    }

    /// <summary>Each level adds a local to the list that the next join goes through.</summary>
    [Fact]
    public void An_endless_recursion_with_a_volatile_local_is_refused()
    {
        Verdict verdict = Try($"{RiscVGcc} -O2", """
            volatile unsigned *volatile waiter;
            void task(void) {
              volatile unsigned device = 0;
              waiter = &device;
              if (device) task(); else costly();
              waiter = 0;
            }
            """, "");

        Assert.Contains("has no bound", verdict.Details);
    }

    /// <summary>With these options gcc refers to the structure by a signature, and the linker drops the unit that has it.</summary>
    [Theory]
    [InlineData("struct state one;", "", "one")]
    [InlineData("struct state many[3];", "", "many[2]")]
    [InlineData("typedef struct state named; named one;", "", "one")]
    [InlineData("void *volatile waiter;", "struct state own; waiter = &own;", "own")]
    [InlineData("void *volatile waiter;", "struct state own[2]; waiter = own;", "own[1]")]
    public void A_member_stays_volatile_when_its_type_is_lost(string variable, string local, string access)
    {
        Verdict verdict = Try($"{ArmGcc} -Os -flto -fdebug-types-section -Wl,--gc-sections", $$"""
            struct state { unsigned columns; volatile unsigned rows; };
            {{variable}}
            void task(void) {
              {{local}}
              {{access}}.rows = 3;
              for (unsigned i = 0, n = {{access}}.rows; i < n; i++) port = i;
            }
            """, "");

        Assert.Contains("has no bound", verdict.Details);
    }

    /// <summary>Neither twin has code of its own, and both inlined copies are described as the first.</summary>
    [Theory]
    [InlineData("callback();", "void (*callback)(void)", "hook", "other_hook", "targets: [{at: 'first.c:3', to: [cheap]}]")]
    [InlineData("while (n--) port = n;", "unsigned n", "small", "large", "loops: [{at: 'first.c:3', max: 2}]")]
    public void A_fact_on_one_twin_is_not_taken_for_that_of_another_file_when_both_are_inlined_at_link_time(
        string statement, string parameter, string few, string many, string fact)
    {
        Array.ForEach(["first", "second"], name => scratch.Write($"{name}.c", $"void {name}({parameter}) {{\n  port = 1;\n  {statement}\n  port = 2;\n}}\n"));
        string source = $"void first({parameter}), second({parameter});\nvoid task(void) {{\n  first({few});\n  second({many});\n}}";

        Verdict verdict = Try($"{RiscVGcc} -O2 -flto -Wl,-u,hook,-u,other_hook first.c second.c", source, fact);

        Assert.True(verdict is { Fault: Fault.None, Bounds: null }, verdict.Details);
    }

    /// <summary>With code in two sections, the list that gives a frame's base has addresses at which the function is not.</summary>
    [Fact]
    public void A_local_stays_volatile_when_the_base_of_its_frame_is_not_known()
    {
        Verdict verdict = Try($"{ArmGcc} -Os -gdwarf-2 -gstrict-dwarf", """
            volatile unsigned *volatile waiter;
            void task(void) {
              volatile unsigned rows = 3;
              waiter = &rows;
              for (unsigned i = 0, n = rows; i < n; i++) port = i;
            }
            int main(void) { return port; }
            """, "");

        Assert.Contains("has no bound", verdict.Details);
    }

    [Fact]
    public void A_file_name_stays_ambiguous_when_the_other_file_has_no_code_left()
    {
        const string Loop = "extern volatile unsigned port;\nvoid NAME(unsigned n) {\n  for (unsigned i = 0; i < n; i++) port = i; }";
        scratch.Write("motor/util.c", Loop.Replace("NAME", "unused", StringComparison.Ordinal));
        scratch.Write("comms/util.c", Loop.Replace("NAME", "send", StringComparison.Ordinal).Replace("port = i", "port = ~i", StringComparison.Ordinal));

        Verdict verdict = Try(
            $"{RiscVGcc} -O2 -flto motor/util.c comms/util.c", "void send(unsigned); void task(void) { send(large); }", "loops: [{at: 'util.c:3', max: 2}]");

        Assert.Contains("2 source files are called 'util.c'", verdict.Details);
    }

    [Fact]
    public void A_merged_function_is_found_behind_a_long_call()
    {
        Verdict verdict = Try($"{Clang} -O2 -Xclang -fmerge-functions -mlong-calls", """
            static __attribute__((noinline)) void many(void) { port = 1; port = 2; port = 3; }
            static __attribute__((noinline)) void few(void) { port = 1; port = 2; port = 3; }
            void task(void) {
              for (unsigned i = 0; i < (large & 15); i++)
                many();
              for (unsigned i = 0; i < (small & 15); i++)
                few();
            }
            """, "limits: [{terms: [{at: few, factor: 1}], max: 3}]");
        Assert.True(verdict is { Fault: Fault.None, Bounds: not null }, verdict.ToString());
    }

    [Fact]
    public void A_merged_function_is_found_behind_a_linkers_veneer()
    {
        Verdict verdict = Try($"{Clang} -Os -Xclang -fmerge-functions -Wl,--section-start=.far=0x20000000", """
            #define FAR __attribute__((section(".far"), noinline))
            FAR void many(unsigned n) { if (n) { many(n - 1); port = n; } }
            FAR void few(unsigned n) { if (n) { few(n - 1); port = n; } }
            void task(void) {
              many(large);
              few(small);
            }
            """, "recursion: [{function: many, depth: 16}, {function: few, depth: 3}]");
        Assert.Contains("is about code that other functions run too", verdict.ToString(), StringComparison.Ordinal);
    }

    private void AssertBounded(string compiler, string source, string flow)
    {
        Verdict verdict = Try(compiler, source, flow);
        Assert.True(verdict is { Fault: Fault.None, Bounds: not null }, verdict.ToString());
    }

    private Verdict Try(string compiler, string source, string flow)
    {
        scratch.Write("board.h", Declarations);
        scratch.Write("main.c", source + Harness);
        scratch.Write(BuildScript.Name, $"{compiler} -g -nostdlib -include board.h -Wl,-e,drive,-u,task main.c -o program.elf");
        scratch.Write("system.yaml", $$"""
            platform: {pipeline: fetch-only, latency: {l1: 1, l2: 1, memory: 1} }
            chains: [{name: chain, core: 0, trigger: event, period: 1e9, tasks: [{name: task, entry: task, elf: program.elf, flow: { {{flow}} } }]}]
            """);
        Workshop.Build(scratch.Folder);
        return Verdict.Of(scratch.Folder, new Analyst(null));
    }
}
