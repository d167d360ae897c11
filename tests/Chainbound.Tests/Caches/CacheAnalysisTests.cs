using Chainbound.Caches;
using Chainbound.ControlFlow;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Caches;

public sealed class CacheAnalysisTests
{
    private const int Samples = 1500;

    [Fact]
    public void Classes_hold_in_concrete_runs_from_random_contents()
    {
        int[] claims = new int[4];
        for (int seed = 0; seed < Samples; seed++)
        {
            var sample = new GraphSample(seed);
            TaskCaches caches = sample.Task.Caches;
            foreach (ConcreteFetch fetch in sample.Runs(6).SelectMany(run => run.Run.Fetches))
            {
                Reach leaves = fetch.Site < 0 ? Reach.Never : caches.Leaves[fetch.Site];
                Check(0, leaves == Reach.Never, !fetch.MissedFirst);
                Check(1, leaves == Reach.Always, fetch.MissedFirst);
                Check(2, fetch.MissedFirst && caches.L2.AlwaysHits(fetch.Site), !fetch.MissedSecond);
                Check(3, fetch.MissedFirst && caches.L2.AlwaysMisses[fetch.Site], fetch.MissedSecond);
            }

            void Check(int kind, bool claimed, bool holds)
            {
                claims[kind] += claimed ? 1 : 0;
                Assert.True(!claimed || holds, $"seed {seed}: a claim of kind {kind} is broken");
            }
        }

        Assert.All(claims, count => Assert.True(count > 1000));
    }

    [Fact]
    public void No_concrete_run_passes_a_budget_and_many_use_one_up()
    {
        int reached = 0;
        for (int seed = 0; seed < Samples; seed++)
        {
            var sample = new GraphSample(seed);
            foreach ((int[] path, ConcreteRun run) in sample.Runs(6))
            {
                Counts counts = sample.Source.CountsOf(path);
                Check(sample.Task.Caches.L1Budgets, fetch => fetch.MissedFirst);
                Check(sample.Task.Caches.L2Budgets, fetch => fetch.MissedSecond);

                void Check(BudgetForest forest, Func<ConcreteFetch, bool> missed)
                {
                    ILookup<int, ConcreteFetch> misses = run.Fetches.Where(missed).ToLookup(fetch => fetch.Site);
                    foreach ((Budget budget, long allowed) in forest.Budgets.Zip(forest.Allowances(counts, forest.OwnEvictions)))
                    {
                        int seen = budget.Sites.Sum(site => misses[site].Count());
                        Assert.True(seen <= allowed, $"seed {seed}: {seen} misses in a {budget.Kind} budget of {allowed}");
                        reached += seen == allowed && seen > 0 && budget.Kind == BudgetKind.Scope ? 1 : 0;
                    }
                }
            }
        }

        Assert.True(reached > 1000);
    }

    [Fact]
    public void The_most_evictions_equal_what_a_greedy_adversary_can_cause()
    {
        var random = new Random(1);
        for (int round = 0; round < 3000; round++)
        {
            int ways = 1 << random.Next(4);
            long[] lines = [.. Enumerable.Range(0, random.Next(12)).Select(_ => (long)random.Next(1, 1 << random.Next(1, 7)))];
            long loose = random.Next(3) == 0 ? random.Next(20) : 0;
            int limit = random.Next(1, 200);
            long bound = Supply.MostEvictions(ways, limit, Conflicts.Of([.. lines], loose, ways).At);

            // Each eviction spends one access of each of the most plentiful lines; a loose access is a line of its own.
            List<long> left = [.. lines, .. Enumerable.Repeat(1L, (int)loose)];
            int evictions = 0;
            for (; evictions < limit && left.Count >= ways; evictions++)
            {
                left = [.. left.OrderDescending().Select((count, rank) => rank < ways ? count - 1 : count).Where(count => count > 0)];
            }

            Assert.Equal(evictions, bound);
        }
    }
}
