namespace Chainbound.Campaign.Checks;

/// <summary>What the analysis promises, from the results that users see down to the steps that they rest on.</summary>
internal enum Claim
{
    /// <summary>The analysis gives a result, and the simulator runs the system.</summary>
    Completes,
    ChainLatency,
    Response,
    ChainFigure,
    WorstCase,
    BestCase,
    NoOverrun,
    MethodOrder,
    FlowFacts,
    Address,
    FirstLevelClass,
    SecondLevelClass,
    Departures,
    FirstLevelBudget,
    SecondLevelBudget,
    BlockCosts,
    BusWait,
    WriteBacks,
    JobStart,
    Course,
    JobWindow,
    Window,
    Iterations,
    Reuse,
    Traffic,
    Pace,
    Trace,
}

/// <summary>A claim that a run broke. <paramref name="Subject"/> is the method that made it, or empty where all do.</summary>
internal sealed record Finding(Claim Claim, string Subject, string Text)
{
    public override string ToString() => $"{Claim}{(Subject.Length > 0 ? $" of {Subject}" : "")}: {Text}";
}

/// <summary>The first finding for each claim and method.</summary>
internal sealed class Findings
{
    private readonly Dictionary<(Claim, string), Finding> first = [];

    public IReadOnlyList<Finding> All => [.. first.Values.OrderBy(finding => finding.Claim)];

    public void Add(Claim claim, string subject, string text) => first.TryAdd((claim, subject), new Finding(claim, subject, text));
}
