using System.Collections.Concurrent;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Binaries;

/// <summary>One program of three source files, built in many ways: static namesakes, nested inlining and unused code.</summary>
internal static class Samples
{
    public const string Gcc32 = "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32";
    public const string Gcc64 = "riscv64-unknown-elf-gcc -march=rv64imac -mabi=lp64";
    public const string GccThumb = "arm-none-eabi-gcc -mcpu=cortex-r5 -mthumb";
    public const string Clang32 = "clang --target=riscv32-unknown-elf -march=rv32imc -mno-relax -fuse-ld=lld";
    public const string Clang64 = "clang --target=riscv64-unknown-elf -march=rv64imac -mno-relax -fuse-ld=lld";
    public const string ClangThumb = "clang --target=armv7r-none-eabi -mthumb -fno-unwind-tables -fuse-ld=lld";

    /// <summary>Every line from here on in either C file belongs to a function that nothing calls.</summary>
    public const int FirstUnusedLine = 100;

    private const string Header = """
        static inline __attribute__((always_inline)) int clamp(int value, int limit)
        {
            if (value > limit) { return limit; }
            return value < -limit ? -limit : value;
        }
        static inline __attribute__((always_inline)) int scaled(volatile int *value, int gain)
        {
            int product = *value * gain;
            return clamp(product, 1000) + *value;
        }
        """;

    private const string Main = """
        #include "include/limits.h"
        const int gains[8] = {3, 1, 4, 1, 5, 9, 2, 6};
        int state[4] = {0x11223344, 2, 3, 4};
        int small = 7;
        int history[64];
        volatile int sensor;
        int filter(int count);
        static __attribute__((noinline)) int step(int index) { return gains[index & 7] + sensor; }
        int main(void)
        {
            for (int i = 0; i < small; i++) {
                history[i] = scaled(&sensor, step(i)) + state[i & 3];
            }
            return filter(sensor) + 1;
        }
        #line 100
        int unused(int count)
        {
            int sum = 0;
            for (int i = 0; i < count; i++) { sum += scaled(&sensor, i); }
            return sum;
        }
        """;

    private const string Filter = """
        #include "../include/limits.h"
        extern volatile int sensor;
        static __attribute__((noinline)) int step(int value) { return clamp(value + sensor, 50); }
        int filter(int count)
        {
            static int calls;
            int sum = calls++;
            while (count-- > 0) {
                sum += step(sum) + scaled(&sensor, count);
            }
            return sum;
        }
        int __filter(int) __attribute__((alias("filter")));
        int fir(int) __attribute__((weak, alias("filter")));
        #line 100
        int spare(void) { return sensor; }
        """;

    private static readonly Lazy<string> Sources = new(WriteSources);
    private static readonly ConcurrentDictionary<string, Lazy<string>> Built = new();

    public static string Folder => Sources.Value;

    /// <summary>The path of the program as the compiler and options build it.</summary>
    public static string Build(string compiler, string options) => Built.GetOrAdd($"{compiler} {options}", command => new(() =>
    {
        string path = Path.Combine(Folder, Guid.NewGuid() + ".elf");
        Run($"{command} -nostdlib -static -Wl,-e,main main.c lib/filter.c -o", path);
        return path;
    })).Value;

    /// <summary>Runs a command of plain words, followed by paths, among the sources.</summary>
    public static string Run(string command, params string[] paths)
    {
        string[] words = command.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Tool.Check(words[0], [.. words[1..], .. paths], Folder);
    }

    public static ulong Hex(string digits) => Convert.ToUInt64(digits, 16);

    private static string WriteSources()
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "binaries");
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        foreach ((string name, string text) in new[] { ("main.c", Main), ("lib/filter.c", Filter), ("include/limits.h", Header) })
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(folder, name))!);
            File.WriteAllText(Path.Combine(folder, name), text + "\n");
        }

        return folder;
    }
}
