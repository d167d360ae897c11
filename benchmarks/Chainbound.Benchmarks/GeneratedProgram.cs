using System.Text;

namespace Chainbound.Benchmarks;

/// <summary>Control code of any size: stages of branches, loops and calls that work on variables of unknown value.</summary>
internal static class GeneratedProgram
{
    private const int StagesInUnit = 10;

    /// <summary>Writes and compiles a program whose size is proportional to <paramref name="units"/>, and returns the path of its ELF file.</summary>
    public static string Build(string folder, int units)
    {
        string stem = Path.Combine(folder, $"generated{units}");
        File.WriteAllText($"{stem}.c", Source(units));
        string[] flags = ["-march=rv32im", "-mabi=ilp32", "-O1", "-fno-inline", "-nostdlib", "-e", "main"];
        ProcessMeter.Check("riscv64-unknown-elf-gcc", [.. flags, $"{stem}.c", "-o", $"{stem}.elf"]);
        return $"{stem}.elf";
    }

    private static string Source(int units)
    {
        var random = new Random(1);
        var text = new StringBuilder("unsigned state[64], samples[32];\n");
        for (int unit = 0; unit < units; unit++)
        {
            text.Append(Unit(unit, random));
        }

        return text.Append("int main(void) {\n").AppendJoin("", Enumerable.Range(0, units).Select(unit => $"    unit{unit}();\n"))
            .Append("    return 0;\n}\n").ToString();
    }

    // Each unit has a helper of its own that all its stages call, and runs half of its stages in a loop.
    private static string Unit(int unit, Random random) => $$"""
        unsigned limit{{unit}}(unsigned value, unsigned most) { return value > most ? most + (value & {{random.Next(1, 64)}}) : value; }
        {{string.Concat(Enumerable.Range(0, StagesInUnit).Select(stage => Stage(unit, stage, random)))}}
        void unit{{unit}}(void) {
            {{Calls(unit, 0)}}
            for (int pass = 0; pass < {{random.Next(2, 6)}}; pass++) { {{Calls(unit, 1)}} }
        }

        """;

    private static string Calls(int unit, int parity) =>
        string.Join(' ', Enumerable.Range(0, StagesInUnit).Where(stage => stage % 2 == parity).Select(stage => $"stage{unit}_{stage}();"));

    private static string Stage(int unit, int stage, Random random)
    {
        return $$"""
            void stage{{unit}}_{{stage}}(void) {
                unsigned sum = {{State()}};
                if ({{State()}} > {{Constant()}}) { {{Update()}} {{Update()}} } else { sum = limit{{unit}}(sum, {{Constant()}}); }
                for (int i = 0; i < {{random.Next(4, 33)}}; i++) {
                    if (samples[i] & {{Constant()}}) { sum += samples[i] * {{Constant()}}; {{Update()}} } else { sum ^= samples[i] >> {{random.Next(1, 8)}}; }
                }
                if (sum < {{State()}}) { {{Update()}} if ({{State()}} & 1) { {{Update()}} } }
                {{State()}} = sum;
            }

            """;

        int Constant() => random.Next(3, 2000);

        string State() => $"state[{random.Next(64)}]";

        string Update() => $"{State()} += ({State()} ^ sum) + {Constant()};";
    }
}
