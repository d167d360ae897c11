using Chainbound.Analysis;
using Chainbound.Courses;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Reports.Explanations;
using Chainbound.Scheduling;
using Chainbound.Simulation;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Interference;

public sealed class CourseTests
{
    /// <summary>2.5 KiB of code in a loop: two or three lines in each set of L2.</summary>
    private static TaskModel Victim(int rounds) => Program("victim", $"li t0, {rounds}\n1: .rept 636\nnop\n.endr\naddi t0, t0, -1\nbnez t0, 1b");

    /// <summary>Jumps through three lines of each set, again and again.</summary>
    private static TaskModel Sweeper => Program("sweeper", "li t0, 6\n.balign 32\n1: .rept 94\nj 2f\n.balign 32\n2:\n.endr\naddi t0, t0, -1\nbnez t0, 1b");

    /// <summary>With little to spend, the course knows only when the neighbour's jobs run, and not their accesses.</summary>
    [Theory]
    [InlineData(300_000, 0.5)]
    [InlineData(1, 0.6)]
    public void A_long_job_misses_only_while_its_neighbour_is_busy(long work, double share)
    {
        SystemAnalysis analysis = Beside(Sweeper, 30_000, [Victim(200)], 600_000).WithCourseWork(work);

        SystemBounds bounds = analysis.Bound(Method.Tsc);

        Bounded.AssertHolds(analysis, bounds, new SimulationOptions { Runs = 10 });
        (long run, long withoutCourse) = (Bounded.Simulate(analysis).Chains[0].MaxLatency, WithoutCourse(analysis).CyclicChains[0].Latency);
        Assert.True(bounds.CyclicChains[0].Latency - run < (withoutCourse - run) * share);
    }

    [Fact]
    public void A_chain_ends_sooner_than_the_bounds_of_its_jobs_add_up_to_and_its_explanation_sums_to_that()
    {
        SystemAnalysis analysis = Beside(Sweeper, 30_000, [Victim(70), Victim(60), Victim(50)], 600_000);

        SystemBounds bounds = analysis.Bound(Method.Tsc);

        Bounded.AssertHolds(analysis, bounds, new SimulationOptions { Runs = 10 });
        ChainBounds chain = bounds.CyclicChains[0];
        Assert.True(chain.Latency < chain.Tasks.Sum(task => task.Worst));
        Assert.Equal(600_000 + chain.Latency, bounds.Chains[0].ReactionTime);
        Breakdown cycles = new Explainer(analysis, bounds, CancellationToken.None).OfChain(0).Cycles;
        Assert.Equal((chain.Latency, 0), (cycles.Total, cycles[Cause.SolverGap]));
        Assert.Equal(chain.Latency - analysis.Bound(Method.Isolated).CyclicChains[0].Latency, cycles[Cause.OtherCores]);
    }

    [Fact]
    public void A_period_that_only_the_course_fits_into_is_guaranteed_and_one_below_a_run_is_not()
    {
        SystemAnalysis roomy = Beside(Sweeper, 30_000, [Victim(100), Victim(100)], 600_000);
        long fits = ((roomy.Bound(Method.Tsc).CyclicChains[0].Latency / 30_000) + 1) * 30_000;
        long tooShort = Bounded.Simulate(roomy).Chains[0].MaxLatency / 30_000 * 30_000;
        SystemAnalysis tight = Beside(Sweeper, 30_000, [Victim(100), Victim(100)], fits);

        Assert.Empty(tight.Bound(Method.Tsc).Violations);
        Assert.NotEmpty(WithoutCourse(tight).Violations);
        Assert.NotEmpty(Beside(Sweeper, 30_000, [Victim(100), Victim(100)], tooShort).Bound(Method.Tsc).Violations);
        Bounded.AssertHolds(tight, tight.Bound(Method.Tsc), new SimulationOptions { Runs = 10 });
    }

    [Fact]
    public void A_job_that_is_far_longer_than_its_short_period_is_an_overrun()
    {
        TaskModel endless = Program("endless", "li t1, 0x200000\n2: li t0, 0x20000000\n1: addi t0, t0, -1\nbnez t0, 1b\naddi t1, t1, -1\nbnez t1, 2b");
        CyclicChain[] chains =
        [
            new("own", 0, Trigger.Event, 600_000, [Victim(20)]),
            new("other", 1, Trigger.Event, 30_000, [Sweeper]),
            new("late", 2, Trigger.Event, 120, [endless]),
        ];

        SystemBounds bounds = Bounded.Prepare(new SystemModel(Bounded.FetchOnly, chains)).Bound(Method.Tsc);

        Assert.Equal(2, Assert.Single(bounds.Violations).Chain);
        Assert.True(bounds.CyclicChains[2].Latency > 1L << 51);
    }

    [Fact]
    public void The_remainders_of_a_group_are_those_of_its_instances()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            (int others, int divisor) = (random.Next(1, 40), random.Next(1, 30));
            var plan = new InstancePlan(new Cadence(0, 1, 0), [new Cadence(1, others, 0)], random.Next(1, 12), firstApart: trial % 2 == 0);
            IEnumerable<(int, int)> all = Enumerable.Range(0, (2 * others * divisor) + 1).Select(instance => (plan.GroupOf(instance), instance % divisor));
            Assert.Equal(all.Distinct().Order(), plan.Remainders(divisor).Order());
        }
    }

    [Fact]
    public void Range_minima_agree_with_a_scan()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            long[] values = [.. Enumerable.Range(0, random.Next(1, 700)).Select(_ => (long)random.Next(1000))];
            (int first, long limit) = (random.Next(values.Length + 1), random.Next(20));
            int end = random.Next(first, values.Length + 1);
            int expected = first + values[first..end].TakeWhile(value => value > limit).Count();
            Assert.Equal(expected, new RangeMinima(values).FirstAtMost(first, end, limit));
        }
    }

    [Fact]
    public void A_search_from_any_place_agrees_with_a_count()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            long[] values = [.. Enumerable.Range(0, random.Next(60)).Select(_ => (long)random.Next(30)).Order()];
            long limit = random.Next(-1, 32);
            Assert.Equal(values.Count(value => value < limit), Ascending.CountBelow(values, limit, near: random.Next(values.Length + 1)));
        }
    }

    private static SystemBounds WithoutCourse(SystemAnalysis analysis) => analysis.Bound(Method.Tsc, Rules.All & ~Rules.Course);

    private static SystemAnalysis Beside(TaskModel neighbour, long itsPeriod, TaskModel[] tasks, long period)
    {
        TaskModel[] named = [.. tasks.Select((task, index) => task with { Name = $"job{index}" })];
        CyclicChain[] chains = [new("own", 0, Trigger.Event, period, named), new("other", 1, Trigger.Event, itsPeriod, [neighbour]) { Phase = 700 }];
        return Bounded.Prepare(new SystemModel(Bounded.FetchOnly, chains));
    }

    private static TaskModel Program(string name, string body) => new(name, Compiler.Assembly($".globl main\n.balign 32\nmain:\n{body}\nret\n", Target.Rv32Im));
}
