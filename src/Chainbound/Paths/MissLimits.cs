namespace Chainbound.Paths;

/// <summary>What a method concludes for one job. Two are equal if they say the same.</summary>
/// <param name="Evictions">For each L2 budget, the most evictions, or Infinite.</param>
/// <param name="BusWait">The most cycles that each access waits for the bus.</param>
internal sealed record MissLimits(long[] Evictions, long BusWait)
{
    /// <summary>The most cycles that the whole job waits for the bus beyond that.</summary>
    public long BusTotal { get; init; }

    /// <summary>The sites that no L2 budget holds for, if there are any.</summary>
    public bool[]? Unclassified { get; init; }

    /// <summary>For each class of the reuses in the job's trace, the most evictions, if a method has looked at them.</summary>
    public int[]? Reuses { get; init; }

    public bool Classifies(int site) => Unclassified is null || !Unclassified[site];

    /// <summary>Limits that allow all that either allows.</summary>
    public MissLimits Union(MissLimits other)
    {
        long[] evictions = new long[Evictions.Length];
        for (int index = 0; index < evictions.Length; index++)
        {
            evictions[index] = Math.Max(Evictions[index], other.Evictions[index]);
        }

        return new MissLimits(evictions, Math.Max(BusWait, other.BusWait))
        {
            BusTotal = Math.Max(BusTotal, other.BusTotal),
            Reuses = Reuses is null || other.Reuses is null ? null : [.. Reuses.Zip(other.Reuses, Math.Max)],
            Unclassified = Unclassified is null || other.Unclassified is null ? Unclassified ?? other.Unclassified : [.. Unclassified.Zip(other.Unclassified, (left, right) => left || right)],
        };
    }

    public bool Equals(MissLimits? other) =>
        other is not null && BusWait == other.BusWait && BusTotal == other.BusTotal
        && Evictions.AsSpan().SequenceEqual(other.Evictions) && Unclassified.AsSpan().SequenceEqual(other.Unclassified)
        && Reuses.AsSpan().SequenceEqual(other.Reuses);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(Evictions.AsSpan()));
        hash.AddBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(Unclassified.AsSpan()));
        hash.Add(BusTotal);
        return hash.ToHashCode();
    }
}
