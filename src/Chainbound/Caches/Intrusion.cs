using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Model;

namespace Chainbound.Caches;

/// <summary>
/// What the tasks that can preempt a job may touch of its memory. Such a line can be young in L1 when the job has long left it, so no access
/// to it is certain to reach L2.
/// </summary>
internal sealed record Intrusion(AddressSpans Code, AddressSpans Data)
{
    /// <summary>That of work with no code, which reaches the stack too.</summary>
    public static Intrusion Anything { get; } = new(AddressSpans.Everywhere, AddressSpans.Everywhere) { ReachesStack = true };

    public bool ReachesStack { get; private init; }

    /// <summary>That of these graphs, which run in the job's memory.</summary>
    public static Intrusion Of(IReadOnlyCollection<TaskGraph> graphs)
    {
        Node[] nodes = [.. graphs.Distinct().SelectMany(graph => graph.Nodes)];
        if (Array.Exists(nodes, node => node.RoutineCycles is not null))
        {
            return Anything with { ReachesStack = false };
        }

        IEnumerable<AddressRange> code = nodes.SelectMany(node => node.Instructions)
            .Select(one => new AddressRange(one.At.Address, unchecked(one.At.Address + (ulong)one.Length - 1)));
        return new Intrusion(AddressSpans.Of(code), AddressSpans.OfData(graphs, _ => true));
    }

    /// <summary>Whether a preempting task may touch the line of a site in its first-level cache. Hazard3 fetches words that are in no graph.</summary>
    public bool Reaches(Site site, Placement placement, Platform platform) =>
        site.Where.IsStack ? ReachesStack
        : site.Kind != SiteKind.Fetch ? Data.Overlaps(AddressSpans.LinesOf(site, placement, (platform.L1Data ?? platform.L2).Line))
        : platform.Pipeline == PipelineKind.Hazard3 || Code.Overlaps(AddressSpans.LinesOf(site, placement, platform.FetchLine));
}
