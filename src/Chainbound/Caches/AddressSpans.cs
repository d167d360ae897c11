using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Model;

namespace Chainbound.Caches;

/// <summary>Ranges of addresses in order, and free of overlaps.</summary>
internal sealed record AddressSpans(ValueList<AddressRange> Spans)
{
    public static AddressSpans Everywhere { get; } = Of([AddressRange.All]);

    public static AddressSpans Of(IEnumerable<AddressRange> spans) => new(new ValueList<AddressRange>(AddressRange.Merge(spans.Select(Unwrapped))));

    /// <summary>The whole lines that a site may touch, at the addresses that its program has for them.</summary>
    public static AddressRange LinesOf(Site site, Placement placement, int line)
    {
        ulong first = unchecked((site.Where.First & ~((ulong)line - 1)) - (ulong)placement.Offset);
        ulong last = unchecked((site.Where.Last | ((ulong)line - 1)) - (ulong)placement.Offset);
        return Unwrapped(new AddressRange(first, last));
    }

    /// <summary>What some of the loads and stores of these graphs may touch outside their stacks. A routine that is not analysed may touch anything.</summary>
    public static AddressSpans OfData(IEnumerable<TaskGraph> graphs, Func<DataAccess, bool> counts)
    {
        Node[] nodes = [.. graphs.Distinct().SelectMany(graph => graph.Nodes)];
        IEnumerable<DataAccess> data = nodes.SelectMany(node => node.Data).Where(access => !access.Never && access.Base != AddressBase.Stack && counts(access));
        return Array.Exists(nodes, node => node.RoutineCycles is not null) ? Everywhere : Of(data.Select(SpanOf));
    }

    public AddressSpans With(AddressSpans other) => Of(Spans.Concat(other.Spans));

    public AddressSpans Within(AddressSpans other) => Gaps().With(other.Gaps()).Gaps();

    /// <summary>A span that would pass the last address becomes all of them.</summary>
    public AddressSpans Moved(long bytes) => Of(Spans.Select(span => unchecked(new AddressRange(span.First + (ulong)bytes, span.Last + (ulong)bytes))));

    /// <summary>All the other addresses.</summary>
    public AddressSpans Gaps()
    {
        var gaps = new List<AddressRange>();
        UInt128 next = 0;
        foreach (AddressRange span in Spans)
        {
            gaps.AddRange(next < span.First ? [new AddressRange((ulong)next, span.First - 1)] : []);
            next = (UInt128)span.Last + 1;
        }

        return Of(next <= ulong.MaxValue ? gaps.Append(new AddressRange((ulong)next, ulong.MaxValue)) : gaps);
    }

    public bool Overlaps(AddressRange span)
    {
        (int low, int high) = (0, Spans.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Spans[middle].Last < span.First ? (middle + 1, high) : (low, middle);
        }

        return low < Spans.Count && Spans[low].First <= span.Last;
    }

    /// <summary>A range that passes the last address becomes all of them.</summary>
    private static AddressRange Unwrapped(AddressRange span) => span.First <= span.Last ? span : AddressRange.All;

    private static AddressRange SpanOf(DataAccess access) => access.Base == AddressBase.Absolute
        ? unchecked(new AddressRange((ulong)access.Low, Math.Max((ulong)access.High, (ulong)access.High + (ulong)access.Size - 1)))
        : AddressRange.All;
}
