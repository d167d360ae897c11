using Chainbound.Experiments;
using Chainbound.Model;

namespace Chainbound.Benchmarks;

/// <summary>Sixteen cores of ten tasks each, with every period from 1 ms to 1 s.</summary>
internal static class LargeSystem
{
    private const int Cores = 16;
    private const int Tasks = 10;

    /// <summary>With <paramref name="coprime"/>, each core's period is raised to a prime number of cycles that no other has.</summary>
    public static TaskSet Of(TaskPool pool, bool coprime)
    {
        // The clock is the slowest at which 1 ms holds any ten of the shortest quarter of the programs.
        long kilohertz = Tasks * pool.Tasks.Select(AllMiss).Order().ElementAt(pool.Tasks.Count / 4);
        long[] periods = [.. Enumerable.Range(0, Cores).Select(core => ClockSearch.Periods[core % ClockSearch.Periods.Count] * kilohertz)];
        var random = new Random(1);
        PoolTask[][] chains = Array.ConvertAll(periods, period =>
        {
            PoolTask[] fitting = [.. pool.Tasks.Where(task => AllMiss(task) <= period / Tasks)];
            return Enumerable.Range(0, Tasks).Select(_ => fitting[random.Next(fitting.Length)]).ToArray();
        });
        for (int core = 0; coprime && core < Cores; core++)
        {
            while (!IsPrime(periods[core]) || Array.IndexOf(periods, periods[core]) < core)
            {
                periods[core]++;
            }
        }

        return TaskSet.Of(CacheSizes.Default.On(pool.Plan.Pipeline) with { ClockHertz = kilohertz * 1000.0 }, Trigger.Event, chains, periods);

        long AllMiss(PoolTask task) => pool.CostOf(task, CacheSizes.Default).AllMiss;
    }

    private static bool IsPrime(long number)
    {
        long divisor = 2;
        while (divisor * divisor <= number && number % divisor != 0)
        {
            divisor++;
        }

        return divisor * divisor > number;
    }
}
