using System.Globalization;
using Chainbound.Campaign.Programs;
using Chainbound.Campaign.Systems;

namespace Chainbound.Campaign;

/// <summary>The figures of a campaign. They do not depend on the order in which its systems end.</summary>
internal sealed class Summary
{
    private readonly SortedDictionary<long, Outcome> failures = [];
    private readonly List<double> shortfalls = [];
    private readonly List<double> margins = [];
    private int compiled;
    private int skipped;
    private int neededBounds;
    private int overrunning;
    private long jobs;
    private long instructions;

    public int Systems { get; private set; }

    /// <summary>The systems in which another core caused a miss.</summary>
    public int Contended { get; private set; }

    /// <summary>The systems in which <c>tsc-paper</c> fell below a run of some chain.</summary>
    public int PublishedBelow { get; private set; }

    /// <summary>By seed.</summary>
    public IReadOnlyDictionary<long, Outcome> Failures => failures;

    private int Tight => margins.Count(margin => margin <= 0.01);

    public void Add(long seed, SystemSpec spec, Outcome outcome)
    {
        lock (failures)
        {
            (Systems, skipped) = outcome.Skipped ? (Systems, skipped + 1) : (Systems + 1, skipped);
            neededBounds += outcome.NeededBounds ? 1 : 0;
            Contended += outcome.SawContention ? 1 : 0;
            overrunning += outcome.SawOverrun ? 1 : 0;
            compiled += spec.Programs.Any(program => program is PooledProgram) ? 1 : 0;
            (jobs, instructions) = (jobs + outcome.Jobs, instructions + outcome.Instructions);
            PublishedBelow += outcome.Chains.Any(chain => chain.Published < chain.Run) ? 1 : 0;
            shortfalls.AddRange(outcome.Chains.Where(chain => chain.Published < chain.Run).Select(chain => 1 - ((double)chain.Published / chain.Run)));
            margins.AddRange(outcome.Chains.Select(chain => ((double)chain.Safe / chain.Run) - 1));
            if (outcome.Findings.Count > 0)
            {
                failures[seed] = outcome;
            }
        }
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"""
        systems                           {Systems:N0}, with {margins.Count:N0} chains; {jobs:N0} jobs and {instructions:N0} instructions run
        with a compiled program           {Part(compiled - skipped, Systems)}, and {skipped:N0} more skipped as unbounded
        asked for a loop's bound          {Part(neededBounds, Systems)}
        another core caused a miss        {Part(Contended, Systems)}
        a core fell behind                {Part(overrunning, Systems)}
        tsc within 1% of a run            {Part(Tight, margins.Count)} of the chains; the median is {Percent(Median(margins))} above
        tsc-paper below a run             {Part(PublishedBelow, Systems)} of the systems, {Part(shortfalls.Count, margins.Count)} of the chains
          and by how much                 median {Percent(Median(shortfalls))}, most {Percent(shortfalls.DefaultIfEmpty().Max())}
        systems with a violation          {failures.Count:N0}
        """);

    private static double Median(List<double> values) => values.Order().ElementAtOrDefault(values.Count / 2);

    private static string Percent(double share) => string.Create(CultureInfo.InvariantCulture, $"{100 * share:F1}%");

    private static string Part(int part, int whole) => string.Create(CultureInfo.InvariantCulture, $"{part:N0} ({Percent((double)part / Math.Max(1, whole))})");
}
