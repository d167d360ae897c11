using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Isa;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Flow;

/// <summary>C that needs no flow facts, however it is compiled. Simulated jobs are the judge of each graph.</summary>
public class OrdinaryCodeTests
{
    private const string Source = """
        #include <string.h>
        #define ENTRY __attribute__((noinline)) void
        volatile int in, out; volatile float real; volatile double wide; volatile long long big;
        int a[256], b[256], mode; char s[300], t[300];
        ENTRY mark(void) { out = 1; }
        ENTRY other(void) { out = in; }
        ENTRY counted(void) { for (int i = 0; i < 100; i++) mark(); }
        ENTRY masked(void) { int n = in & 63; while (n--) mark(); }
        ENTRY clamped(void) { int n = in; if (n > 200) n = 200; for (int i = 0; i < n; i++) mark(); }
        ENTRY narrow(void) { unsigned char n = in; for (unsigned char i = 0; i < n; i++) mark(); }
        ENTRY triangle(void) { for (int i = 0; i < 20; i++) for (int j = i; j < 20; j++) if (a[j] > in) mark(); }
        ENTRY shifting(void) { for (unsigned x = in; x; x >>= 1) mark(); }
        ENTRY sparse(void) { for (unsigned x = in; x; x &= x - 1) mark(); }
        ENTRY remainder(void) { unsigned n = (unsigned)in % 10; for (unsigned i = 0; i < n; i++) mark(); }
        ENTRY signed_rest(void) { int n = in % 7; for (int i = 0; i < n; i++) mark(); }
        ENTRY digits(void) { int x = in; do { mark(); x /= 10; } while (x); }
        ENTRY swap(volatile char *p, volatile char *q) { for (unsigned i = 0; i < sizeof p; i++) { char c = p[i]; p[i] = q[i]; q[i] = c; } }
        ENTRY swapped(void) { int x = 3, y = 9, *p[] = { &x, &y }; swap((char *)p, (char *)(p + 1)); for (int i = 0, n = *p[0]; i < n; i++) mark(); }
        ENTRY pointers(void) { int local[40]; for (int *p = local; p != local + 40; p++) { *p = in; mark(); } out = local[in & 31]; }
        ENTRY descend(int n) { if (n > 0) { descend(n - 1); mark(); } }
        ENTRY recursive(void) { descend(in & 7); }
        ENTRY halving(void) { int low = 0, high = 99, key = in; while (low <= high) { int m = (low + high) / 2; if (a[m] < key) low = m + 1; else high = m - 1; } out = low; }
        #define CASES case 0: out = 1; break; case 1: a[1] = in; break; case 2: b[2]++; break; case 3: out = a[3]; break; \
            case 4: out = in * 3; break; case 5: s[1] = 2; break; case 6: t[4] = in; break; case 7: real = 0; break;
        ENTRY tables(void) { switch (in) { CASES } switch (in & 7) { CASES } switch ((unsigned)in % 7) { CASES } }
        static void (*const handlers[])(void) = { mark, other, counted, masked };
        ENTRY through_table(void) { handlers[in & 3](); out = 2; }
        ENTRY through_pointer(void) { void (*volatile f)(void) = in ? mark : other; f(); out = 2; }
        ENTRY duff(void) { int n = (in & 31) + 1, k = (n + 3) / 4; char *p = s;
            switch (n % 4) { case 0: do { *p++ = in; case 3: *p++ = in; case 2: *p++ = in; case 1: *p++ = in; } while (--k > 0); } }
        ENTRY arithmetic(void) { out = in / (in | 1); big = big / (in | 1); real = real * in / 3; wide = wide * in / (wide + 3); }
        ENTRY copying(void) { memcpy(s, t, in & 255); memset(s, 0, in & 255); memmove(s + 3, s, in & 127); }
        ENTRY vectors(void) { int n = in & 127; for (int i = 0; i < n; i++) a[i] += b[i]; }
        ENTRY variable(void) { volatile int v[(in & 7) + 1]; v[0] = 1; counted(); out = v[0]; }
        ENTRY peeled(void) { int n = in & 15; if (n > 5) other(); while (n--) mark(); other(); }
        ENTRY billion(void) { for (int i = 0; i < 1000000000; i++) out = i; }
        ENTRY nest(void) { for (int i = 0; i < 3000; i++) for (int j = 0; j < 3000; j++) for (int k = 0; k < 3000; k++) out = a[k & 255]; counted(); }
        ENTRY modes(void) { int m = mode; if (m == 1) mark(); out = 5; other(); if (m > 3) counted(); out = 6; }
        int main(void) { counted(); triangle(); descend(5); halving(); through_pointer(); return 0; }
        """;

    private static readonly string[] Others = ["halving", "tables", "through_table", "through_pointer", "duff", "arithmetic", "copying", "vectors",
        "variable", "peeled"];

    public static TheoryData<string, string, Toolchain> Builds => new()
    {
        { "rv32im", "-O0", Toolchain.Gcc },
        { "rv32imac", "-Os -msave-restore", Toolchain.Gcc },
        { "rv32i/ilp32", "-O2", Toolchain.Gcc },
        { "rv64", "-O3 -mcmodel=medany -fPIC", Toolchain.Gcc },
        { "rv64", "-O0", Toolchain.Clang },
        { "rv32", "-O2", Toolchain.Clang },
        { "a32", "-O2", Toolchain.Gcc },
        { "thumb", "-Os", Toolchain.Gcc },
        { "thumb", "-O2", Toolchain.Clang },
    };

    [Theory]
    [MemberData(nameof(Builds))]
    public void Loops_get_the_counts_that_the_source_has(string target, string flags, Toolchain toolchain)
    {
        string elf = Compiler.C(Source, Target.Named(target), flags, toolchain);
        (string Entry, long Marks)[] loops = [("counted", 100), ("masked", 63), ("clamped", 200), ("narrow", 255), ("triangle", 210), ("shifting", 32),
            ("sparse", 32), ("pointers", 40), ("recursive", 7), ("swapped", 9)];
        Assert.Equal(loops, loops.Select(loop => (loop.Entry, Calls(elf, Analysed.Checked(Analysed.Task(elf, loop.Entry)), "mark"))));
    }

    [Theory]
    [InlineData("rv32im", "-O0", Toolchain.Gcc)]
    [InlineData("rv64", "-O2", Toolchain.Gcc)]
    [InlineData("rv32", "-O2", Toolchain.Clang)]
    [InlineData("a32", "-O2", Toolchain.Gcc)]
    [InlineData("thumb", "-O2", Toolchain.Gcc)]
    [InlineData("thumb", "-O2", Toolchain.Clang)]
    public void Quotients_and_remainders_bound_loops(string target, string flags, Toolchain toolchain)
    {
        string elf = Compiler.C(Source, Target.Named(target), flags, toolchain);
        Assert.Equal(9, Calls(elf, Analysed.Checked(Analysed.Task(elf, "remainder"), runs: 20), "mark"));
        Assert.Equal(6, Calls(elf, Analysed.Checked(Analysed.Task(elf, "signed_rest"), runs: 20), "mark"));
        Assert.Equal(10, Calls(elf, Analysed.Checked(Analysed.Task(elf, "digits"), runs: 20), "mark"));
    }

    [Theory]
    [MemberData(nameof(Builds))]
    public void Tables_pointers_and_library_routines_need_no_facts(string target, string flags, Toolchain toolchain)
    {
        string elf = Compiler.C(Source, Target.Named(target), flags, toolchain);
        Assert.All(Others, entry => Analysed.Checked(Analysed.Task(elf, entry), runs: 12));
    }

    [Theory]
    [MemberData(nameof(Builds))]
    public void Long_loops_are_counted_without_running_them(string target, string flags, Toolchain toolchain)
    {
        string elf = Compiler.C(Source, Target.Named(target), flags, toolchain);
        var frugal = new FlowOptions { MostSteps = 2_000_000, MostEffort = 20_000 };
        Assert.InRange(Stores(Analysed.Program(Analysed.Task(elf, "billion"), frugal)), 1_000_000_000, flags == "-O0" ? 2_000_000_010 : 1_000_000_010);
        TaskProgram nest = Analysed.Program(Analysed.Task(elf, "nest"), frugal);
        Assert.InRange(Stores(nest), 27_000_000_000, flags == "-O0" ? 54_100_000_000 : 27_100_000_000);
        Assert.Equal(100, Calls(elf, nest, "mark"));

        static long Stores(TaskProgram program) => program.Graph.Nodes.Sum(node => node.Count.Max * node.Data.Count(access => access.IsStore));
    }

    /// <summary>Without the last summaries as guesses, this takes millions of passes.</summary>
    [Theory]
    [InlineData("-O0")]
    [InlineData("-O1")]
    public void A_nest_of_ten_loops_is_counted_exactly(string flags)
    {
        string heads = string.Concat(Enumerable.Range(0, 10).Select(level => $"for (int i{level} = 0; i{level} < {3 + level}; i{level}++) "));
        string elf = Compiler.C(
            $"int in[32], sum; __attribute__((noipa)) void mark(int n) {{ sum += n; }} int main(void) {{ {heads} if (in[i9 + i3] > sum) mark(in[i0]); }}",
                Target.Rv32Im, flags);
        TaskProgram nest = Analysed.Program(Analysed.Task(elf, "main"), new FlowOptions { MostEffort = 20_000 });
        Assert.Equal(3L * 4 * 5 * 6 * 7 * 8 * 9 * 10 * 11 * 12, Calls(elf, nest, "mark"));
    }

    [Theory]
    [MemberData(nameof(Builds))]
    public void Summaries_and_merged_contexts_hold_every_run_too(string target, string flags, Toolchain toolchain)
    {
        string elf = Compiler.C(Source, Target.Named(target), flags, toolchain);
        Assert.All(["clamped", "triangle", "pointers", "copying", "vectors"], entry =>
            Analysed.Checked(Analysed.Task(elf, entry), new FlowOptions { MostSteps = 0, MostEffort = 0, DeepNest = 2 }));
        Assert.Contains(Analysed.Checked(Analysed.Task(elf, "through_table"), new FlowOptions { MostNodes = 4 }, runs: 12).Graph.Loops, loop => loop.Merged);
    }

    [Theory]
    [MemberData(nameof(Builds))]
    public void Known_data_gives_exact_counts(string target, string flags, Toolchain toolchain)
    {
        TaskModel task = Analysed.Task(Compiler.C(Source, Target.Named(target), flags, toolchain)) with { Data = InitialData.Image, Volatile = [] };
        Assert.True(Analysed.Checked(task, runs: 1).IsExact());
        Assert.False(Analysed.Checked(task with { Data = InitialData.Unknown }, runs: 1).IsExact());
    }

    [Fact]
    public void A_loop_with_known_data_and_a_costly_body_is_followed_exactly()
    {
        const string Costly = """
            #include <math.h>
            double level, gain;
            int main(void) { gain = 1.01; level = 0.3; for (int i = 0; i < 100; i++) level = exp(log(level) / gain); return 0; }
            """;
        TaskModel task = Analysed.Task(Compiler.C(Costly, Target.Rv32Im, "-O2")) with { Data = InitialData.Image };
        Assert.True(Analysed.Checked(task, runs: 1).IsExact());
    }

    /// <summary>Most of its cases are found from a summary of the loop.</summary>
    [Fact]
    public void A_loop_that_switches_on_its_counter_is_followed_exactly()
    {
        string cases = string.Concat(Enumerable.Range(0, 80).Select(n => $"case {n}: out += {n}; break; "));
        string source = $"int out; int main(void) {{ for (int i = 0; i < 80; i += 1 + (i > 0)) switch (i) {{ {cases} }} return 0; }}";
        Assert.True(Analysed.Checked(Analysed.Task(Compiler.C(source, Target.Rv32Im, "-O0")), runs: 1).IsExact());
    }

    [Fact]
    public void Branches_on_one_value_exclude_each_other()
    {
        TaskGraph graph = Analysed.Checked(Analysed.Task(Compiler.C(Source, Target.Rv32Im, "-O0"), "modes")).Graph;
        ExclusivePair pair = Assert.Single(graph.Exclusive);
        Assert.Equal(-1, pair.Loop);
        Assert.All([pair.First, pair.Second], node => Assert.Equal(Transfer.Call, graph.Nodes[node].Instructions[^1].Transfer));
    }

    [Fact]
    public void A_sweep_has_its_range_and_stride_and_only_its_array_is_written()
    {
        string elf = Compiler.C(Source, Target.Named("rv32i/ilp32"), "-O2");
        ulong array = ElfReader.Read(elf).Symbols.Named("a")[0].Address;
        TaskProgram program = Analysed.Checked(Analysed.Task(elf, "vectors"), new FlowOptions { PeeledNodes = 0 });
        DataAccess store = Assert.Single(program.Graph.Nodes.SelectMany(node => node.Data), access => access.IsStore);
        Assert.Equal((AddressBase.Absolute, (long)array, (long)array + (126 * 4), 4), (store.Base, store.Low, store.High, store.Stride));
        Assert.Equal([new AddressRange(array, array + (127 * 4) - 1)], program.Stores);
        Assert.DoesNotContain(program.Assumptions, sentence => sentence.Contains("store", StringComparison.Ordinal));
    }

    private static long Calls(string elf, TaskProgram program, string function)
    {
        ulong address = ElfReader.Read(elf).Symbols.Named(function)[0].Address;
        return program.Graph.Nodes.Where(node => node.Instructions is [var first, ..] && first.At.Address == address).Sum(node => node.Count.Max);
    }
}
