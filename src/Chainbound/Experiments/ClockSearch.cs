namespace Chainbound.Experiments;

/// <summary>Clock rates in kHz, which are cycles in a millisecond. Both ends are included.</summary>
internal readonly record struct ClockRange(long Slowest, long Fastest);

/// <summary>Finds the clock rates at which the period rule gives every core the wanted utilisation.</summary>
internal static class ClockSearch
{
    /// <summary>How far below the wanted utilisation a core's may lie.</summary>
    public const decimal Band = 0.1m;

    /// <summary>1000 GHz, the fastest that a system file can name.</summary>
    private const long FastestClock = 1_000_000_000;

    /// <summary>The periods of automotive software, in milliseconds.</summary>
    public static IReadOnlyList<int> Periods { get; } = [1, 2, 5, 10, 20, 50, 100, 200, 1000];

    /// <summary>The smallest period that holds so many cycles, in cycles.</summary>
    public static long PeriodFor(long cycles, long kilohertz) => Periods.Select(period => period * kilohertz).First(period => period >= cycles);

    /// <summary>Takes each core's all-miss cycles. Each range stands for one choice of a period for every core.</summary>
    public static List<ClockRange> Ranges(IEnumerable<long> loads, decimal utilisation)
    {
        List<ClockRange> ranges = [new(1, FastestClock)];
        foreach (long load in loads)
        {
            ranges = [.. RangesOf(load, utilisation).SelectMany(own => ranges.Select(range => Common(own, range))).Where(range => range.Slowest <= range.Fastest)];
            if (ranges.Count == 0)
            {
                break;
            }
        }

        return ranges;
    }

    private static IEnumerable<ClockRange> RangesOf(long load, decimal utilisation)
    {
        int shorter = 0;
        foreach (int period in Periods)
        {
            decimal slowest = decimal.Ceiling(load / (utilisation * period));
            decimal fastest = Math.Min(decimal.Floor(load / ((utilisation - Band) * period)), FastestClock);

            // At a clock at which the next shorter period holds the load, the rule would take that one.
            yield return new ClockRange((long)Math.Min(slowest, FastestClock + 1), (long)(shorter == 0 ? fastest : Math.Min(fastest, (load - 1) / shorter)));
            shorter = period;
        }
    }

    private static ClockRange Common(ClockRange left, ClockRange right) => new(Math.Max(left.Slowest, right.Slowest), Math.Min(left.Fastest, right.Fastest));
}
