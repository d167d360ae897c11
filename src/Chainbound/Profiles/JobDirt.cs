using Chainbound.Caches;
using Chainbound.Flow;
using Chainbound.Model;

namespace Chainbound.Profiles;

/// <summary>How often one job can make a line dirty. Each write-back of a line follows one of those, by some job.</summary>
internal sealed class JobDirt
{
    private readonly TaskCaches caches;
    private readonly Platform platform;
    private readonly int[] stores;
    private readonly int[] data;

    /// <summary>Whether a line comes into the data cache only as often as the job's own budgets say, counting once if it is there at the start.</summary>
    private readonly bool countsStays;

    public JobDirt(TaskCaches caches, TaskSetting setting)
    {
        (this.caches, platform) = (caches, setting.Platform);
        data = [.. Enumerable.Range(0, caches.Sites.Length).Where(site => caches.Sites[site] is { Kind: SiteKind.Load or SiteKind.Store, Uncached: false })];
        stores = Array.FindAll(data, site => caches.Sites[site].Kind == SiteKind.Store);
        Cache? cache = platform.CacheFor(CacheRole.Data);
        countsStays = cache is { WritesBack: true } && cache.MissDistance == cache.EvictionDistance && setting.Intrusion is null;
        OfRoutines = Sum(Enumerable.Range(0, caches.Sites.Length).Where(site => caches.Sites[site].Kind == SiteKind.Routine), RoutineStores);
        long executions = Sum(stores, site => caches.Executions[site]);
        Total = Saturating.Add(OfRoutines, countsStays ? Math.Min(executions, StaysOfStoredLines(cache!.Geometry.Line)) : executions);
        if (cache is { WritesBack: true })
        {
            long departures = caches.DeparturesOf(data);
            Replaced = setting.Intrusion is null ? Math.Min(departures, Saturating.Add(Total, Exposed(cache.Geometry))) : departures;
            Found = Math.Min(caches.StrayLines, caches.DeparturesOf(Array.FindAll(data, site => !caches.Contested[site])));
            OnBus = Saturating.Add(Replaced + Found, Sum(data.Where(site => caches.Contested[site]), site => caches.Departures[site]));
        }
    }

    /// <summary>The most times that a job makes a clean line dirty, in the first cache that writes back.</summary>
    public long Total { get; }

    /// <summary>The part of those that routines make, to any lines.</summary>
    public long OfRoutines { get; }

    /// <summary>The most dirty lines that its usual loads and stores replace in its data cache: those that it makes dirty, and those that it finds.</summary>
    public long Replaced { get; }

    /// <summary>The most stray lines that they find dirty in other cores' caches, at sites that are not contested.</summary>
    public long Found { get; }

    /// <summary>The most write-backs that they send across the bus: those, and other cores' copies.</summary>
    public long OnBus { get; }

    /// <summary>
    /// The same by line of one set of L2, where a negative line stands for any, each time another. <paramref name="usual"/> has the job's
    /// accesses to that set.
    /// </summary>
    public Dictionary<long, long> In(int set, AccessStream[] usual)
    {
        var lines = new Dictionary<long, long> { [-1] = OfRoutines };
        foreach (int site in stores)
        {
            Footprint where = caches.Sites[site].Where;
            foreach (long line in where.IsNamed(platform.L2) ? where.LinesIn(set, platform.L2) : new LinesInSet(-1, 0, 1))
            {
                lines[line] = Saturating.Add(lines.GetValueOrDefault(line), caches.Executions[site]);
            }
        }

        foreach (AccessStream stream in usual.Where(stream => countsStays && stream.Line >= 0 && lines.ContainsKey(stream.Line)))
        {
            lines[stream.Line] = Math.Min(lines[stream.Line], stream.Total);
        }

        lines[-1] = Math.Min(lines[-1], Total);
        return lines;
    }

    private static long Sum(IEnumerable<int> sites, Func<int, long> count) => sites.Aggregate(0L, (sum, site) => Saturating.Add(sum, count(site)));

    /// <summary>A store takes a cycle at least.</summary>
    private long RoutineStores(int site) =>
        Saturating.Multiply(
            caches.Bounds.Most.Counters[caches.Sites[site].Node], caches.Shape.Graph.Nodes[caches.Sites[site].Node].RoutineCycles!.Value.Max + 1);

    /// <summary>A line becomes dirty once in each stay at most, and each stay is paid for by some site that can touch the line.</summary>
    private long StaysOfStoredLines(int line)
    {
        var stored = AddressSpans.Of(stores.Select(LinesOf));
        return caches.DeparturesOf(Array.FindAll(data, site => stored.Overlaps(LinesOf(site))));

        AddressRange LinesOf(int site) => AddressSpans.LinesOf(caches.Sites[site], default, line);
    }

    /// <summary>The lines of the sets that the job can touch. Any of them may be dirty at its start.</summary>
    private long Exposed(CacheGeometry cache)
    {
        var sets = new HashSet<int>();
        foreach (Footprint where in data.Select(site => caches.Sites[site].Where).Distinct())
        {
            for (long step = 0; step < Math.Min(where.LineCount(cache), cache.Sets) && sets.Count < cache.Sets; step++)
            {
                sets.Add(Footprint.SetOf(where.FirstLine(cache) + step, cache));
            }
        }

        return (long)sets.Count * cache.Ways;
    }
}
