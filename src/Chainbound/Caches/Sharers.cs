using Chainbound.Binaries;
using Chainbound.ControlFlow;

namespace Chainbound.Caches;

/// <summary>
/// What other cores may do in a task's memory, where the data caches are coherent. A site is <em>contested</em> if that can send any of its
/// executions out of the core.
/// </summary>
/// <param name="Written">They may store here, which takes the line away.</param>
/// <param name="Used">They may load or store here, so that a store has to take the line from them.</param>
internal sealed record Sharers(AddressSpans Written, AddressSpans Used)
{
    /// <summary>
    /// Under write-back, how many lines the other cores' data caches hold. At time 0 these can be any of the task's, even where no other core's
    /// job uses them: boot leaves such lines.
    /// </summary>
    public long StrayLines { get; init; }

    public static Sharers None { get; } = Of([]);

    /// <summary>Unknown code.</summary>
    public static Sharers Anything { get; } = new(AddressSpans.Everywhere, AddressSpans.Everywhere);

    /// <summary>These graphs, which run on other cores in the task's memory.</summary>
    public static Sharers Of(IReadOnlyCollection<TaskGraph> graphs) =>
        new(AddressSpans.OfData(graphs, access => access.IsStore), AddressSpans.OfData(graphs, _ => true));

    public Sharers With(Sharers other) => new(Written.With(other.Written), Used.With(other.Used));

    /// <summary>A stack is memory of its own, and nobody stores to a section that cannot be written.</summary>
    public bool Contest(Site site, Placement placement, int line, ProgramImage? image)
    {
        if (site.Kind is not (SiteKind.Load or SiteKind.Store) || site.Uncached || site.Where.IsStack)
        {
            return false;
        }

        var lines = AddressSpans.LinesOf(site, placement, line);
        bool isConstant = image?.SectionAt(lines.First) is { Writable: false } section && section.Contains(lines.Last);
        return !isConstant && (site.Kind == SiteKind.Store ? Used : Written).Overlaps(lines);
    }
}
