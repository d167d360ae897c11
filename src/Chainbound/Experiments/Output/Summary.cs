using Chainbound.Model;
using Chainbound.Reports;

namespace Chainbound.Experiments.Output;

/// <summary>A table of text, in which null is a figure that there is none of.</summary>
internal sealed record TextTable(string Title, string[] Headings, IReadOnlyList<string?[]> Rows);

/// <summary>What an experiment found, as tables like the paper's and as the remarks that belong under them.</summary>
internal sealed class Summary(ExperimentPlan plan, IReadOnlyList<FinishedSet> sets)
{
    private readonly IGrouping<ExperimentCell, FinishedSet>[] cells = [.. sets.GroupBy(set => set.Id.Cell)];

    public IEnumerable<TextTable> Tables => Comparison.Of(plan).Select(Table).Append(Times());

    public IEnumerable<string> Remarks
    {
        get
        {
            yield return "Each chain of each set is one value. A bound's hit ratio is that of its worst path, and a run's that of all its jobs.";
            yield return "A method's time leaves out the analyses of single tasks, which all methods need. "
                + "They ran once for all sets, and 'per task' adds up those of a set.";
            foreach (Series series in plan.Series.Where(series => !series.Method.IsSafe()))
            {
                Spread? exceeded = Exceeded(series).Over(sets);
                long chains = sets.Where(set => set.Result.Of(Series.Simulated) is not null).Sum(set => set.Result.Chains.Length);
                string share = $"{Math.Round(exceeded?.Mean * chains ?? 0):N0} of {Figures.Count(chains, "chain")}";
                yield return $"{series.Name} is not safe" + (exceeded is null ? "." : $": the simulated latency was above its bound for {share}.");
            }

            if (plan.Series.Contains(new Series(Method.Tsc)) && plan.Series.Contains(new Series(Method.TscPaper)))
            {
                double[] gaps = [.. cells.Select(cell => MeanLatency(cell, Method.Tsc) - MeanLatency(cell, Method.TscPaper)).OfType<double>()];
                yield return $"The mean of tsc is no higher than that of tsc-paper in {gaps.Count(gap => gap <= 0)} of {Figures.Count(gaps.Length, "cell")}.";
            }
        }
    }

    /// <summary>What went wrong without being a defect.</summary>
    public IEnumerable<Diagnostic> Warnings
    {
        get
        {
            foreach (IGrouping<ExperimentCell, FinishedSet> cell in cells)
            {
                if (cell.Count(set => set.Result is { Chains: [], Defects: [] }) is > 0 and int missing)
                {
                    yield return Warning(
                        $"the cell {cell.Key.Name} cannot be filled: it lacks {missing} of {Figures.Count(cell.Count(), "set")}",
                        $"in {SetDrawer.MostDraws:N0} draws, no clock put every core's utilisation within {ClockSearch.Band} below {cell.Key.UtilisationText}",
                        "more programs or fewer cores make that likelier");
                }
            }

            FinishedSet[] faulty = [.. sets.Where(set => set.Result.Fault is not null)];
            foreach (IGrouping<string, FinishedSet> fault in faulty.GroupBy(set => set.Result.Fault!))
            {
                yield return Warning($"{Figures.Count(fault.Count(), "set")} could not be simulated, such as {fault.First().Id}", fault.Key);
            }
        }
    }

    public IEnumerable<Diagnostic> Defects => sets.Where(set => set.Result.Defects.Length > 0).Select(set =>
        new Diagnostic(null, $"set {set.Id}: {set.Result.Defects[0]}", set.Result.Defects.Length > 1
            ? [$"and {set.Result.Defects.Length - 1} more in this set"]
            : []));

    private static Diagnostic Warning(string message, params string[] notes) => new(null, message, notes) { Severity = Severity.Warning };

    private static double? MeanLatency(IEnumerable<FinishedSet> cell, Method method) => Measure.Latency(method.Name()).Over(cell)?.Mean;

    private static Measure Exceeded(Series series) =>
        new(series.Name, (set, chain) => set.Of(Series.Simulated) is { } run
            ? (run.Chains[chain].Latency > set.Of(series.Name)?.Chains[chain].Latency ? 1 : 0)
            : null);

    private static string? Percent(Spread? spread, Func<Spread, double>? best) =>
        spread is null ? null : best is null ? $"{100 * spread.Mean:0.0}" : $"{100 * spread.Mean:0.0} {$"({100 * best(spread):0})",5}";

    private static string? Seconds(IEnumerable<double?> times) => times.Average() is { } mean ? $"{mean:0.000}" : null;

    private TextTable Table(Comparison comparison) => new(
        $"{comparison.Title}, in percent: {(comparison.Best is null ? "mean" : "mean (best)")}",
        ["cores", "utilisation", "tasks", "trigger", "L1", "L2", "sets", .. comparison.Measures.Select(measure => measure.Label)],
        [.. cells.Select(cell => (string?[])
        [
            $"{cell.Key.Cores}", cell.Key.UtilisationText, $"{cell.Key.Tasks}", cell.Key.TriggerName,
            CacheSizes.Text(cell.Key.Caches.L1), CacheSizes.Text(cell.Key.Caches.L2),
            $"{cell.Count(set => set.Result.Chains.Length > 0)}", .. comparison.Measures.Select(measure => Percent(measure.Over(cell), comparison.Best)),
        ])]);

    private TextTable Times()
    {
        string[] methods = [.. plan.Series.Where(series => series.Ablated is null).Select(series => series.Name)];
        FinishedSet[] drawn = [.. sets.Where(set => set.Result.Chains.Length > 0)];
        return new TextTable(
            "Analysis time of a set on one thread, in seconds: mean",
            ["cores", "tasks", "per task", .. methods],
            [.. drawn.GroupBy(set => (set.Id.Cell.Cores, set.Id.Cell.Tasks), set => set.Result).Select(size => (string?[])
            [
                $"{size.Key.Cores}", $"{size.Key.Tasks}", Seconds(size.Select(set => (double?)set.TaskSeconds)),
                .. methods.Select(method => Seconds(size.Select(set => set.Of(method)?.Seconds))),
            ])]);
    }
}
