using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;

namespace Chainbound.Tests.Support;

/// <summary>
/// Builds executables from text, once for each content. Each has the C library, libm, libgcc and a _start that calls main
/// and exits with its result, so that qemu-user can run it. The source stays beside it, as program.c or program.S.
/// </summary>
internal static class Compiler
{
    private const string Picolibc = "/usr/lib/picolibc/riscv64-unknown-elf";

    private const string RiscVStart = """
            .text
            .globl _start, __tls_base
            .type _start, @function
        _start:
            .option push
            .option norelax
            lla gp, __global_pointer$
            .option pop
            lla tp, __tls_base
            call main
        #ifdef __riscv_32e
            li t0, 93
        #else
            li a7, 93
        #endif
            ecall
            .size _start, . - _start
            .bss
            .balign 16
        __tls_base:
            .zero 128

        """;

    private const string ArmStart = """
            .syntax unified
            .text
            .balign 4
            .globl _start
            .type _start, %function
        #ifdef __thumb__
            .thumb
            .thumb_func
        #endif
        _start:
            movs r0, #0
            movs r1, #0
            movs r2, #0
            bl main
            movs r7, #1
            svc #0
            .size _start, . - _start

        """;

    private static readonly ConcurrentDictionary<string, Lazy<string>> Built = new();
    private static readonly ConcurrentDictionary<(Target, string), string> Answers = new();

    /// <summary>The path of the executable. Flags are separated by spaces.</summary>
    public static string C(string source, Target target, string flags = "-O2", Toolchain toolchain = Toolchain.Gcc) =>
        Cached("program.c", source, target, flags, toolchain);

    /// <summary>The path of the executable. The text goes through the preprocessor, and has to define a global main.</summary>
    public static string Assembly(string source, Target target, string flags = "", Toolchain toolchain = Toolchain.Gcc) =>
        Cached("program.S", source + "\n", target, flags, toolchain);

    /// <summary>The path of the target's libc.a, libm.a or libgcc.a.</summary>
    public static string Library(Target target, string name) => target.IsArm || name == "libgcc.a"
        ? AskGcc(target, $"-print-file-name={name}")
        : $"{Picolibc}/lib/{AskGcc(target, "-print-multi-directory")}/{name}";

    private static string Cached(string name, string source, Target target, string flags, Toolchain toolchain)
    {
        string start = target.IsArm ? ArmStart : RiscVStart;
        byte[] content = Encoding.UTF8.GetBytes(string.Join('\0', name, source, start, target, flags, toolchain));
        string folder = Path.Combine(AppContext.BaseDirectory, "compiled", Convert.ToHexStringLower(SHA256.HashData(content))[..20]);
        return Built.GetOrAdd(folder, _ => new Lazy<string>(() =>
        {
            string executable = Path.Combine(folder, "program.elf");
            if (!File.Exists(executable))
            {
                Directory.CreateDirectory(folder);
                File.WriteAllText(Path.Combine(folder, name), source);
                File.WriteAllText(Path.Combine(folder, "start.S"), start);

                // A build that is cut short must not look finished.
                string partial = Path.Combine(folder, $"{Environment.ProcessId}.elf");
                string[] arguments = [.. Options(target, toolchain), .. Words(flags), name, "start.S", .. Libraries(target), "-o", partial];
                Tool.Check(toolchain == Toolchain.Gcc ? target.Gnu("gcc") : "clang", arguments, folder);
                File.Move(partial, executable, overwrite: true);
            }

            return executable;
        })).Value;
    }

    private static List<string> Options(Target target, Toolchain toolchain)
    {
        List<string> options = [.. Words(target.Flags), "-nostdlib", "-static"];
        options.AddRange(target.IsArm ? ["-isystem", "/usr/include/newlib"] : ["-isystem", $"{Picolibc}/include", "-ftls-model=local-exec"]);
        if (toolchain == Toolchain.Clang)
        {
            options.AddRange([$"--target={target.Triple}", "-fuse-ld=lld", "-Qunused-arguments", target.IsArm ? "-fshort-enums" : "-mno-relax"]);
        }

        return options;
    }

    private static string[] Libraries(Target target)
    {
        string[] names = target.IsArm ? ["libm.a", "libc.a", "libnosys.a", "libgcc.a"] : ["libc.a", "libgcc.a"];
        return ["-Wl,--start-group", .. names.Select(name => Library(target, name)), "-Wl,--end-group"];
    }

    private static string AskGcc(Target target, string question) =>
        Answers.GetOrAdd((target, question), _ => Tool.Check(target.Gnu("gcc"), [.. Words(target.Flags), question]).Trim());

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
}
