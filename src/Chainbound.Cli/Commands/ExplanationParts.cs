using Chainbound.Cli.Shell;
using Chainbound.Reports;
using Chainbound.Reports.Explanations;

namespace Chainbound.Cli.Commands;

/// <summary>What the explanations of chains and of scheduled tasks print alike. Unless <paramref name="all"/> is asked for, lists are cut short.</summary>
internal sealed class ExplanationParts(Terminal terminal, bool all)
{
    private const int BarWidth = 30;
    private const int LineWidth = 100;

    public int MostEvictions => all ? int.MaxValue : 3;

    public static string Bar(long cycles, long total) => new('#', (int)Math.Round(BarWidth * Math.Clamp((double)cycles / Math.Max(1, total), 0, 1)));

    /// <summary>The functions and loops of some jobs, between which <paramref name="waits"/> cycles pass.</summary>
    public void PrintCode(List<JobExplanation> jobs, long waits, bool isOfTask)
    {
        long total = waits + jobs.Sum(job => job.Cycles.Total);
        int most = all ? int.MaxValue : isOfTask ? 12 : 6;
        var table = new Table(
            Column.Left("task"), Column.Left("function or loop"), Column.Left("source"), Column.Right("runs"), Column.Right("cycles"), Column.Right("share"),
            Column.Right("misses, bus"), Column.Right("inclusive"));
        var parts = jobs.SelectMany(job => job.Regions.Select(cost => (job.Owner, Cost: cost)))
            .OrderByDescending(part => part.Cost.Own.Total)
            .ToList();
        foreach ((CodeOwner task, RegionCost cost) in parts.Take(most))
        {
            table.Add(
                task.Name, NameOf(cost.Region), cost.Region.Source?.ToString(), cost.Runs == 0 ? null : (Cell)cost.Runs, cost.Own.Total,
                Figures.Percent(cost.Own.Total, total), cost.Own.Total - cost.Own[Cause.Execution], cost.Inclusive);
        }

        bool hasSources = parts.Take(most).Any(part => part.Cost.Region.Source is not null);
        long unlisted = parts.Skip(most).Sum(part => part.Cost.Own.Total);
        AddRest($"{parts.Count - most} more (--all)", unlisted);
        long spared = jobs.Sum(job => job.Unplaced[Cause.OtherCores]);
        AddRest("misses that cannot all happen", spared);
        AddRest("whole jobs (bus, gap)", total - waits - spared - parts.Sum(part => part.Cost.Own.Total));
        AddRest("between tasks", waits);
        terminal.Line();
        table.Print(terminal);

        void AddRest(string name, long cycles)
        {
            if (cycles != 0)
            {
                table.Add("", name, hasSources ? "" : null, "", cycles, Figures.Percent(cycles, total), "", "");
            }
        }
    }

    public void PrintEvictions(List<Eviction> evictions, int count, string origin)
    {
        if (evictions.Count == 0)
        {
            return;
        }

        terminal.Line();
        terminal.Line($"Who evicts what (times are cycles from {origin})", Style.Strong);
        foreach (Eviction eviction in evictions)
        {
            string misses = eviction.Misses == 1 ? "1 miss" : $"{Figures.Cycles(eviction.Misses)} misses";
            terminal.Line($"- {eviction.Owner.Name}, {Code(eviction.Region, eviction.Source)}: {misses}, {Figures.Count(eviction.Cycles, "cycle")}");
            terminal.Line($"  its lines wait in {EvictionWords.Sets(eviction.Sets)} from {EvictionWords.Time(eviction.Window)}{Lead(eviction)}");
            foreach (Evictor evictor in eviction.Evictors.Take(MostEvictions))
            {
                terminal.Line($"    core {evictor.Owner.Core}, {evictor.Owner.Label}, {Code(evictor.Region, evictor.Source)}: "
                    + $"{Figures.Count(evictor.Lines, "line")} in {EvictionWords.Sets(evictor.Sets)}, {EvictionWords.Time(evictor.When)}");
            }

            foreach (string other in eviction.Unnamed)
            {
                terminal.Line($"    {other}");
            }
        }

        if (count > evictions.Count)
        {
            terminal.Line($"- {count - evictions.Count} more (--all)");
        }

        static string Code(CodeRegion region, SourcePlace? source) => NameOf(region) + (source is null ? "" : $" ({source})");

        string Lead(Eviction eviction) => eviction.Evictors.Count switch
        {
            0 when eviction.Unnamed.Count == 0 => ", and the method does not rule out an eviction",
            var count when count > MostEvictions => $", and meet {count} foreign functions and loops, such as",
            _ => ", and meet",
        };
    }

    public void PrintRemedy(string cause, long cycles, string text)
    {
        string line = "-";
        foreach (string word in $"{cause}, {Figures.Count(cycles, "cycle")}. {text}".Split(' '))
        {
            if (line.Length + word.Length >= LineWidth)
            {
                terminal.Line(line);
                line = " ";
            }

            line += $" {word}";
        }

        terminal.Line(line);
    }

    private static string NameOf(CodeRegion region) => region.IsLoop ? $"loop {region.Place}" : region.Function;
}
