using Chainbound.Binaries;
using Chainbound.Model;
using Chainbound.Simulation;
using Chainbound.Tests.Support;
using static Chainbound.Tests.Simulation.Snippets;

namespace Chainbound.Tests.Simulation;

public class MemoryTests
{
    // Takes 7 instructions, and 2 more for each earlier job that counted in the same memory.
    private const string Count = "lui a0, 0x40; lw a1, 0(a0); addi a1, a1, 1; sw a1, 0(a0); 1: addi a1, a1, -1; bnez a1, 1b; ret";

    private static readonly Platform Counting = FetchOnly with { Latency = Flat };

    [Theory]
    [InlineData(InitialData.Unknown, 11)]
    [InlineData(InitialData.Image, 7)]
    internal void Variables_last_from_job_to_job_unless_the_data_is_the_image(InitialData data, long longest)
    {
        SystemModel system = SideBySide(Counting, Task(Count) with { Data = data });

        TaskObservation seen = Simulated.Run(system, new SimulationOptions { Hyperperiods = 3, Runs = 2 }).Chains[0].Tasks[0];

        Assert.Equal((6, 7, longest), (seen.Jobs, seen.MinCycles, seen.MaxCycles));
    }

    [Fact]
    public void Tasks_share_variables_where_file_and_load_offset_are_equal()
    {
        TaskModel task = Task(Count);
        var system = new SystemModel(Counting, [Chain(0, 1000, task, task with { LoadOffset = 64 }, task with { Data = InitialData.Image }, task)]);

        Assert.Equal([7, 7, 7, 9], Simulated.Run(system, new SimulationOptions { Hyperperiods = 1 }).Chains[0].Tasks.Select(seen => seen.MaxCycles));
    }

    [Theory]
    [InlineData(0, 0x40)]
    [InlineData(1, 0x40)]
    [InlineData(1, 0x90000)]
    public void A_core_sees_a_store_of_another_at_the_right_time(int waiter, int page)
    {
        // The store is the 202nd instruction. The loads are the 2nd, 4th and so on, and one of them ties with it.
        TaskModel wait = Task($"lui a0, {page}; 1: lw a1, 0(a0); beqz a1, 1b; ret; signal: lui a0, {page}; .rept 200; nop; .endr; sw a0, 0(a0); ret");
        TaskModel signal = wait with { Entry = new SymbolPlace("signal") };
        Platform platform = page == 0x40 ? Counting : Counting with { Regions = [new MemoryRegion("mailbox", 0x9000_0000, 32, RegionKind.Scratchpad, 1)] };
        SystemModel system = SideBySide(platform, waiter == 0 ? [wait, signal] : [signal, wait]);

        long latency = Simulated.Run(system, new SimulationOptions { Hyperperiods = 1 }).Chains[waiter].MaxLatency;

        // In the region a load costs a cycle more, so loads come at 2, 5, ..., 203.
        Assert.Equal(page != 0x40 ? 203 + 3 : waiter == 0 ? 204 + 2 : 202 + 2, latency);
    }

    [Fact]
    public void An_access_can_cross_a_page() => Assert.Equal(11, Simulated.Alone(Task(
        "lui a0, 0x41; li a1, 0x12345678; sw a1, -1(a0); lw a2, -1(a0); bne a1, a2, 1f; lhu a2, 0(a0); li a1, 0x3456; bne a1, a2, 1f; ret; 1: ebreak",
        ".zero 5000"), Counting).MaxCycles);

    [Theory]
    [InlineData("nop; lw a0, 16(zero); ret", FailureKind.BadInput, "at 0x20004 (main+0x4), the job loads from 0x10, where there is no memory")]
    [InlineData("lui a0, 0x20; sw a0, 0(a0); ret", FailureKind.BadInput, "at 0x20004 (main+0x4), the job stores to 0x20000, in the read-only section .text")]
    [InlineData("addi sp, sp, -16; sw ra, 0(sp); jal main", FailureKind.BadInput, "stores to 0x7fdffff0, below its stack of 1048576 bytes")]
    [InlineData("nop; jalr a0", FailureKind.BadInput, "at 0x20004 (main+0x4), the job goes on to 0x0, where program.elf has no code")]
    [InlineData("ecall", FailureKind.BadInput, "at 0x20000 (main), the job traps with 'ecall'")]
    [InlineData("nop; .word 0", FailureKind.Unbounded, "at 0x20004 (main+0x4), the job meets bytes that are no instruction")]
    [InlineData(".word 0x02208057", FailureKind.Unbounded, "unsupported instruction (vector instruction)")]
    [InlineData("nop; 1: j 1b", FailureKind.Unbounded, "at 0x20004 (main+0x4), the job has not ended after 2,000,000 instructions")]
    public void A_job_that_fails_is_reported_with_its_task_and_address(string code, FailureKind kind, string message)
    {
        TaskModel task = Task(code) with { Name = "sense", Position = new SourcePosition("system.yaml", 14, 9) };

        ChainboundException failure =
            Assert.Throws<ChainboundException>(() => Simulated.Alone(task, options: new SimulationOptions { MaxInstructionsPerJob = 2_000_000 }));

        Assert.Equal(kind, failure.Kind);
        Assert.StartsWith("system.yaml:14:9: error: task 'sense': at ", failure.Message);
        Assert.Contains(message, failure.Message);
    }

    [Fact]
    public void The_instruction_limit_is_exact()
    {
        TaskModel task = Task("nop; nop; ret");
        Assert.Equal(1, Simulated.Alone(task, options: new SimulationOptions { MaxInstructionsPerJob = 3 }).Jobs);
        Assert.Throws<ChainboundException>(() => Simulated.Alone(task, options: new SimulationOptions { MaxInstructionsPerJob = 2 }));
    }

    [Fact]
    public void An_endless_job_can_be_cancelled()
    {
        SystemModel system = SideBySide(Counting, Task("nop; 1: j 1b"));
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));
        var unlimited = new SimulationOptions { MaxInstructionsPerJob = long.MaxValue };

        Assert.Throws<OperationCanceledException>(() => Simulator.Run(system, Simulated.ScheduleOf(system), path => ElfReader.Read(path), unlimited, null,
            cancellation.Token));
    }

    [Fact]
    public void A_stack_can_lie_in_an_array_of_the_program()
    {
        TaskModel task = Task("lw a0, -64(sp); lw a0, -68(sp); ret", "before: .word 1; .balign 32; .type room, @object; room: .zero 64; .size room, 64");
        var recording = new Recording();
        var platform =
            new Platform { L1Data = new CacheGeometry(256, 4, 32), Stacks = new Dictionary<int, ulong> { [0] = Data + 96 }, L2 = new CacheGeometry(4096, 4, 64) };

        Simulated.Alone(task, platform, observer: recording);

        // Both loads go to one L2 line's addresses, but only the first to the stack.
        Assert.Equal([AccessLevel.Memory, AccessLevel.Memory],
            recording.Jobs[0].Accesses.Where(access => access.Kind == AccessKind.Load).Select(access => access.Level));
    }

    [Fact]
    public void The_cycle_counter_runs()
    {
        TaskModel task = Task("li a1, 1000; 1: rdcycle a0; bltu a0, a1, 1b; ret");
        Assert.Equal(1000 + 2, Simulated.Alone(task, Counting).MaxCycles);
    }
}
