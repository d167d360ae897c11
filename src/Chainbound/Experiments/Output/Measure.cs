namespace Chainbound.Experiments.Output;

/// <summary>The spread of some values, of which there is at least one.</summary>
internal sealed record Spread(double Least, double LowerQuartile, double Median, double UpperQuartile, double Most, double Mean)
{
    public static Spread? Of(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? null : new Spread(sorted[0], Quantile(0.25), Quantile(0.5), Quantile(0.75), sorted[^1], sorted.Average());

        double Quantile(double part)
        {
            double place = part * (sorted.Length - 1);
            return double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place % 1);
        }
    }
}

/// <summary>A figure of one series that each chain of a set can have, as a fraction.</summary>
internal sealed record Measure(string Series, Func<SetResult, int, double?> Of)
{
    public string Label { get; init; } = Series;

    /// <summary>The latency over that of another series: by default the <c>nct</c> bound, which gives the paper's RMEL.</summary>
    public static Measure Latency(string series, string baseline = "nct") =>
        new(series, (set, chain) => (double?)set.Of(series)?.Chains[chain].Latency / set.Of(baseline)?.Chains[chain].Latency);

    public static Measure HitRatio(string series) =>
        new(series, (set, chain) => set.Of(series)?.Chains[chain] is { L2Accesses: > 0 } figures ? (double)figures.L2Hits / figures.L2Accesses : null);

    /// <summary>Every chain of every set is one value.</summary>
    public Spread? Over(IEnumerable<FinishedSet> sets) =>
        Spread.Of(sets.SelectMany(set => set.Result.Chains.Select((_, chain) => Of(set.Result, chain))).OfType<double>());
}
