using Chainbound.Tests.Support;

namespace Chainbound.Tests.Cli;

/// <summary>Programs whose cycles on fetch-only can be counted by hand. Each lies within one cache line.</summary>
internal static class Samples
{
    /// <summary>Four instructions: 30 + 3 cycles from empty caches, and 4 once its line is in L1.</summary>
    public static string Straight => Program("nop; nop; nop; ret");

    /// <summary>The loop at 'again' runs five times, though only a run shows that: 13 instructions.</summary>
    public static string Counted =>
        Program("lui t1, %hi(count); lw t0, %lo(count)(t1)\nagain: addi t0, t0, -1; bnez t0, again; ret\n.data\ncount: .word 5\n.size count, 4");

    /// <summary>A system of one chain of one task, on fetch-only at 1 MHz.</summary>
    public static string System(Scratch scratch, string program, string chain = "period: 1000", string task = "", string name = "brake") => scratch.Write("system.yaml", $$"""
        platform: {pipeline: fetch-only, clock: 1MHz}
        chains:
          - {name: {{name}}, core: 0, trigger: event, {{chain}}, tasks: [{name: sense, elf: '{{program}}', {{task}}}]}
        """);

    private static string Program(string body) =>
        Compiler.Assembly($".option norelax\n.text\n.balign 32\n.globl main\n.type main, @function\nmain: {body}\n", Target.Rv32Im);
}
