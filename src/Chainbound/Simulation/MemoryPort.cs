using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>The caches that one core reaches. <paramref name="Undisturbed"/> is L2 as it would be without the other cores, if anyone asks.</summary>
internal sealed record CoreCaches(LruCache Instructions, LruCache? Data, LruCache L2, LruCache? Undisturbed);

/// <summary>Where an access goes: to a region, or else through the caches.</summary>
internal readonly record struct Destination(ulong Address, Location Location, MemoryRegion? Region);

/// <summary>One core's way into the memory hierarchy. It has one access under way at a time.</summary>
internal sealed class MemoryPort(int core, AccessLatencies latency, CoreCaches caches, ISimulationObserver? observer)
{
    private readonly int l1Latency = latency.L1;
    private (AccessKind Kind, int Index, Destination To) waiting;

    public long L2Accesses { get; set; }

    public long L2Hits { get; set; }

    /// <summary>Makes an access that needs no bus and moves the clock to its end. Any other is left for <see cref="CrossBus"/>.</summary>
    public bool TryLocally(AccessKind kind, int index, in Destination to, ref long clock)
    {
        bool local = to.Region is not null
            ? to.Region.Kind == RegionKind.Scratchpad
            : (kind == AccessKind.Fetch ? caches.Instructions : caches.Data)?.Touch(to.Location) == true && kind != AccessKind.Store;
        if (!local)
        {
            waiting = (kind, index, to);
            return false;
        }

        observer?.Accessed(core, new Access(kind, index, to.Address, clock, to.Region is null ? AccessLevel.L1 : AccessLevel.Scratchpad));
        clock += to.Region?.Latency ?? l1Latency;
        return true;
    }

    /// <summary>Makes the access that was left waiting, and gives its end.</summary>
    public long CrossBus(long requested, long start)
    {
        (AccessKind kind, int index, Destination to) = waiting;
        AccessLevel level = AccessLevel.Uncached;
        bool evicted = false;
        if (to.Region is null)
        {
            bool hit = caches.L2.Touch(to.Location);
            evicted = caches.Undisturbed?.Touch(to.Location) == true && !hit;
            level = hit ? AccessLevel.L2 : AccessLevel.Memory;
            L2Accesses++;
            L2Hits += hit ? 1 : 0;
        }

        observer?.Accessed(core, new Access(kind, index, to.Address, start, level) { BusWait = start - requested, EvictedByOthers = evicted });
        return start + (to.Region?.Latency ?? (level == AccessLevel.L2 ? latency.L2 : latency.Memory));
    }
}
