using System.Runtime.InteropServices;
using Chainbound.Isa;
using Chainbound.Isa.Arm;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa.Arm;

public class SingleInstructionTests
{
    private const uint CodeStart = 0x10_0000;
    private const uint StatesStart = 0x100_0000;
    private const int SlotSize = 16;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_instruction_changes_registers_flags_and_memory_as_in_QEMU(bool thumb) =>
        Assert.InRange(Compare(thumb, each: 30, seed: 1), 10_000, int.MaxValue);

    /// <summary>Gives the number of cases.</summary>
    internal static int Compare(bool thumb, int each, int seed)
    {
        var random = new Random(seed);
        List<Case> cases = [];
        foreach (Sample sample in Sample.FromTables(thumb, each, random))
        {
            if (Prepare(sample, cases.Count, random) is { } prepared)
            {
                cases.Add(prepared);
            }
        }

        uint[] judged = RunInQemu(cases, thumb);
        string[] faults = [.. cases.Index()
            .Select(entry => (entry.Item,
                Differences: string.Join("; ", entry.Item.After.Differences(judged.AsSpan(entry.Index * MachineState.Length, MachineState.Length)))))
            .Where(entry => entry.Differences.Length > 0)
            .DistinctBy(entry => entry.Item.Sample.Decode(0).Mnemonic)
            .Select(entry => $"{entry.Item.Sample.Word:x8} {entry.Item.Instruction.Mnemonic}: {entry.Differences}")];
        Assert.True(faults.Length == 0, string.Join('\n', faults.Take(60)));
        return cases.Count;
    }

    /// <summary>Null for what this test cannot judge: transfers, unknown results, and addresses that no register can steer.</summary>
    private static Case? Prepare(Sample sample, int index, Random random)
    {
        int condition = random.Next(4) == 0 ? random.Next(14) : 14;
        int ifThen = sample.Thumb && condition < 14 ? (condition << 4) | 8 : 0;
        sample = !sample.Thumb && sample.Word >> 28 == 14 ? sample with { Word = (sample.Word & 0x0FFF_FFFF) | ((uint)condition << 28) } : sample;
        uint slot = CodeStart + (uint)(index * SlotSize);
        Instruction instruction = sample.Decode(sample.Thumb ? slot + 2 : slot, ifThen);
        if (instruction.Transfer != Transfer.Next || instruction.Effects.Any(effect => effect is Unknown) || instruction.Effects.Length == 0)
        {
            return null;
        }

        var before = MachineState.Random(random, StatesStart + (uint)(index * 4 * MachineState.Length));
        before.Words[MachineState.ProgramCounter] = slot | (sample.Thumb ? 1u : 0);
        bool mayBeUnaligned = instruction.Mnemonic is "ldr" or "ldrh" or "ldrsh" or "ldrb" or "ldrsb" or "str" or "strh" or "strb";
        uint wanted = before.MemoryStart + (mayBeUnaligned ? (uint)random.Next(8) : 0);
        MachineState? after = before.Run(instruction);
        if (before.FirstAccess is { } first)
        {
            after = Enumerable.Range(0, 15).Where(number => instruction.Reads.Overlaps(ArmRegisters.Core(number).Mask)).Select(Steer)
                .FirstOrDefault(state => state is not null);
        }

        return after is null ? null : new Case(sample, ifThen, instruction, before, after);

        MachineState? Steer(int register)
        {
            uint old = before.Words[register];
            before.Words[register] = unchecked(old + wanted - first);
            MachineState? steered = before.Run(instruction);
            before.Words[register] = before.FirstAccess == wanted ? before.Words[register] : old;
            return before.FirstAccess == wanted ? steered : null;
        }
    }

    private static uint[] RunInQemu(List<Case> cases, bool thumb)
    {
        using var scratch = new Scratch();
        scratch.Write("cases.S", (thumb ? ".thumb\n" : ".arm\n") + string.Concat(cases.Select(one => thumb
            ? $".inst.n 0x{0xBF00 | one.IfThen:x}; {one.Sample.Directive}; b.w after_thumb; .balign {SlotSize}, 0\n"
            : $"{one.Sample.Directive}; b after_a32; .balign {SlotSize}, 0\n")));
        File.WriteAllBytes(scratch.PathOf("states.bin"), MemoryMarshal.AsBytes<uint>([.. cases.SelectMany(one => one.Before.Words)]));
        string driver = Repository.PathOf("tests/Chainbound.Tests/Isa/Arm/Programs/one-instruction.S");
        Tool.Check("arm-none-eabi-gcc", ["-nostdlib", "-I.", driver, $"-Wl,--section-start=.cases={CodeStart:x},-Tdata={StatesStart:x}", "-o", "cases.elf"],
            scratch.Folder);
        Tool.Check("sh", ["-c", "timeout 120 qemu-arm -cpu max cases.elf > after.bin"], scratch.Folder);
        return MemoryMarshal.Cast<byte, uint>(File.ReadAllBytes(scratch.PathOf("after.bin"))).ToArray();
    }

    private sealed record Case(Sample Sample, int IfThen, Instruction Instruction, MachineState Before, MachineState After);
}
