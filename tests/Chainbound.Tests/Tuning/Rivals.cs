using Chainbound.Input;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Tuning;

/// <summary>
/// Programs whose cycles can be counted by hand. On fetch-only with an L1 of one line, a loop over two lines runs from L2.
/// That has eight sets of one way, and each program starts in set 0.
/// </summary>
internal static class Rivals
{
    public const string Platform = "pipeline: fetch-only, clock: 1MHz, l1i: {size: 32, ways: 1, line: 32}, l2: {size: 256, ways: 1, line: 32}";

    /// <summary>One instruction, 100 iterations of 14, and the return; each of the 200 entries of a line goes to L2.</summary>
    public const long AllMiss = 1402 + (200 * 29);

    /// <summary>Only the first entry of each line misses.</summary>
    public const long Undisturbed = 1402 + (2 * 29) + (198 * 5);

    private static readonly Lazy<string> Loop = new(() => Compiler.Assembly(
        ".option norelax\n.text\n.balign 256\n.globl main\n.type main, @function\n"
        + "main: li t0, 100\n1: .rept 12\nnop\n.endr\naddi t0, t0, -1; bnez t0, 1b; ret", Target.Rv32Im));

    /// <summary>A chain with one task for each letter, named by its position. The task runs the copy of the loop in LETTER.elf.</summary>
    public static string Chain(string name, int core, string keys, string files, params string[] taskKeys)
    {
        IEnumerable<string> tasks = files.Select((file, index) => $"{{name: t{index}, elf: {file}.elf, {taskKeys.ElementAtOrDefault(index)}}}");
        return $"  - {{name: {name}, core: {core}, {keys}, tasks: [{string.Join(", ", tasks)}]}}\n";
    }

    /// <summary>The path of the system file.</summary>
    public static string Write(Scratch scratch, string platform, params string[] chains)
    {
        foreach (char file in "abcdef")
        {
            File.Copy(Loop.Value, scratch.PathOf($"{file}.elf"), overwrite: true);
        }

        return scratch.Write("system.yaml", $"platform: {{{Platform}, {platform}}}\nchains:\n{string.Concat(chains)}");
    }

    public static SystemModel Read(Scratch scratch, string platform, params string[] chains) => SystemFile.Read(Write(scratch, platform, chains));
}
