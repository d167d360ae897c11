using System.Text;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Simulation;

/// <summary>Random programs with every kind of hazard, on random platforms that are small enough to be crowded.</summary>
internal static class RandomSystems
{
    private const ulong Device = 0x9000_0000;

    private static readonly string[] Statements =
    [
        "add @, @, @", "addi @, @, #", "xor @, @, @", "srai @, @, 3", "sltu @, @, @", "mul @, @, @", "remu @, @, @",
        "lw @, #(s0)", "lb @, #(s0)", "sw @, #(s0)", "sh @, #(s0)", "lw @, #(sp)", "sw @, #(sp)", "amoadd.w @, @, (s0)", "sw @, #(s1)",
        "andi t1, @, 0x1FC; add t1, t1, s0; lw @, 0(t1)", "auipc t1, 0; lhu @, 0(t1)", "flw fa0, #(s0); fadd.s fa1, fa0, fa1", "fdiv.s fa1, fa1, fa0; fmv.x.w @, fa1",
        "bltu @, @, 1f; add @, @, @; 1:", "lw t1, #(s0); bgez t1, 1f; 1:", "j 1f; .skip #; 1:", "jal t0, helper",
    ];

    /// <summary>The path of an executable for RV32.</summary>
    public static string Program(int seed)
    {
        var random = new Random(seed);
        var text = new StringBuilder($".globl main\nmain: addi sp, sp, -256; lla s0, table; li s1, {Device}\n");
        for (int loop = 0; loop < 3; loop++)
        {
            IEnumerable<string> body = random.GetItems(Statements, random.Next(2, 25)).Select(statement => string.Concat(statement.Select(letter =>
                letter == '@' ? $"a{random.Next(3)}" : letter == '#' ? $"{4 * random.Next(64)}" : $"{letter}")));
            text.AppendJoin('\n', [$"li t2, {random.Next(1, 4)}; 2:", .. body, "addi t2, t2, -1; bnez t2, 2b\n"]);
        }

        text.Append("addi sp, sp, 256; ret\nhelper: lw a1, 8(s0); add a0, a0, a1; jr t0\n.data\ntable: .word ").AppendJoin(',', Enumerable.Range(0, 128).Select(_ => random.Next(-999, 999)));
        return Compiler.Assembly(text.ToString(), Target.Rv32, $"-Wl,-Ttext=0x{Snippets.Main:x},-Tdata=0x{Snippets.Data:x}");
    }

    public static SystemModel System(Random random, string[] programs)
    {
        int[] cores = [.. Enumerable.Range(0, 4).Where(core => random.Next(3) > 0).DefaultIfEmpty(1)];
        return new SystemModel(Platform(random), [.. cores.Select(Chain)]);

        ChainModel Chain(int core)
        {
            bool timed = random.Next(2) == 0;
            IEnumerable<TaskModel> tasks = Enumerable.Range(0, random.Next(1, 3)).Select(index => new TaskModel($"task{index}", Pick(random, programs))
            {
                // The reference runs every job from the data of its file.
                Data = InitialData.Image,
                LoadOffset = Pick(random, 0, 0, 0, 64, 6, -4096),
                Offset = timed ? index * 700 : null,
                Volatile = [new VolatileInput(new AddressPlace(Device), 256)],
            });
            return new ChainModel($"chain{core}", core, timed ? Trigger.Time : Trigger.Event, Pick(random, 1000, 2000), [.. tasks]) { Phase = Pick(random, 0, 0, 3, 150) };
        }
    }

    private static Platform Platform(Random random)
    {
        int line = Pick(random, 16, 32, 64);
        var latency = new AccessLatencies(Pick(random, 1, 1, 2), Pick(random, 3, 6), Pick(random, 6, 13));
        BusKind bus = Pick(random, Enum.GetValues<BusKind>());
        (ulong Start, ulong Size)[] places = [(Device, 256), (Snippets.Main + 64, 64), (Snippets.Data + 128, 128), (0x7FE0_0000 - 128, 128)];
        return new Platform
        {
            Pipeline = Pick(random, PipelineKind.FetchOnly, PipelineKind.InOrder, PipelineKind.InOrder),
            L1Instruction = Cache(Pick(random, 4, 16, line), Pick(random, 1, 4)),
            L1Data = random.Next(2) == 0 ? Cache(Pick(random, 16, line), Pick(random, 1, 4)) : null,
            L2 = Cache(line, Pick(random, 2, 8)),
            Latency = latency,
            Execute = new ExecuteLatencies(Pick(random, 1, 3), Pick(random, 5, 20), Pick(random, 2, 4), 9),
            Bus = new Bus(bus, bus == BusKind.None ? 0 : random.Next(1, 4)),
            Cores = Pick<int?>(random, null, 5),
            Regions = [.. places.Where(_ => random.Next(6) == 0)
                .Select(place => new MemoryRegion("region", place.Start, place.Size, Pick(random, Enum.GetValues<RegionKind>()), random.Next(3, 9)))],
        };

        CacheGeometry Cache(int bytes, int sets)
        {
            int ways = Pick(random, 1, 2, 4);
            return new CacheGeometry(bytes * sets * ways, ways, bytes);
        }
    }

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];
}
