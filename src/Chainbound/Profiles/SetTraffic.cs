using Chainbound.Caches;
using Chainbound.ControlFlow;
using Chainbound.Model;

namespace Chainbound.Profiles;

/// <summary>Some sites, with the most accesses that each of them, and all together, make in a job.</summary>
internal sealed record AccessStream(int[] Sites, long[] Counts, long Total)
{
    /// <summary>The line that they touch, or -1 where it has no name.</summary>
    public long Line { get; init; } = -1;

    /// <summary>Each access may be to another line.</summary>
    public bool IsLoose { get; init; }
}

/// <summary>
/// How one job can touch a set: Gaps by stream, and in entry k of the others, how quickly and in how many disjoint
/// stretches it can touch k + 1 distinct lines.
/// </summary>
internal sealed record SetPace(Spacing[] Gaps, Spacing[] Bursts, long[] Stretches);

/// <summary>What one job of a task can do to one L2 set.</summary>
internal sealed class SetTraffic
{
    private readonly TaskTiming task;
    private readonly SetAccesses accesses;
    private SetPace? pace;
    private TraceBursts? trace;

    /// <summary><paramref name="leftOut"/> has the accesses of <see cref="CacheLevel.LeftOut"/>, if there are any.</summary>
    public SetTraffic(TaskTiming task, SetAccesses accesses, AccessStream? leftOut)
    {
        (this.task, this.accesses) = (task, accesses);
        CacheGeometry cache = task.Caches.L2.Geometry;
        var named = new Dictionary<long, List<int>>();
        List<AccessStream> streams = leftOut is null ? [] : [leftOut];
        foreach (int index in accesses.Sites)
        {
            Site site = task.Caches.Sites[index];
            if (!site.Where.IsNamed(cache))
            {
                AddUnnamed(index, streams);
                continue;
            }

            foreach (long line in site.Where.LinesIn(accesses.Set, cache))
            {
                if (!named.TryGetValue(line, out List<int>? sites))
                {
                    named[line] = sites = [];
                }

                sites.Add(index);
            }
        }

        foreach ((long line, List<int> list) in named)
        {
            int[] sites = [.. list];
            long[] counts = Array.ConvertAll(sites, site => task.Caches.LineDepartures[site]);
            streams.Add(new AccessStream(sites, counts, Math.Min(task.Caches.DeparturesOf(sites), counts.Aggregate(0L, Saturating.Add))) { Line = line });
        }

        Streams = [.. streams];
        MostLines = Array.Exists(Streams, stream => stream.Line < 0) ? Saturating.Infinite : Streams.Length;
    }

    public AccessStream[] Streams { get; }

    /// <summary>The most distinct lines of the set that one job touches.</summary>
    public long MostLines { get; }

    public SetPace Pace => pace ??= task.Caches.L2.LeftOut.Length > 0 ? Instant() : FindPace();

    /// <summary>Set where the task has a trace.</summary>
    public TraceBursts? Trace => trace ??= task.Trace is { } known ? new TraceBursts(known, accesses.Set) : null;

    /// <summary>The most times that a site crosses the bus in a job. A routine can do so as often as its cycles allow.</summary>
    public static long Departures(TaskTiming task, int site)
    {
        Node node = task.Caches.Shape.Graph.Nodes[task.Caches.Sites[site].Node];
        return task.Caches.Sites[site].Kind == SiteKind.Routine
            ? Saturating.Multiply(task.Caches.Bounds.Most.Counters[node.Index], node.RoutineCycles!.Value.Max + 1)
            : task.Caches.Departures[site];
    }

    private void AddUnnamed(int site, List<AccessStream> streams)
    {
        TaskCaches caches = task.Caches;
        (long oneLine, long loose) = ConflictCounter.Split(caches.Shape, caches.Bounds, caches.Sites[site], caches.L2.Geometry, Departures(task, site));
        if (oneLine > 0)
        {
            streams.Add(new AccessStream([site], [oneLine], oneLine));
        }

        if (loose > 0)
        {
            streams.Add(new AccessStream([site], [loose], loose) { IsLoose = true });
        }
    }

    /// <summary>Where sites are left out, accesses are taken to need no time.</summary>
    private SetPace Instant()
    {
        long total = Streams.Aggregate(0L, (sum, stream) => Saturating.Add(sum, stream.Total));
        int distance = task.Caches.L2.MissDistance;
        return new SetPace(
            Array.ConvertAll(Streams, stream => new Spacing([0], [stream.Total])),
            [.. Enumerable.Repeat(new Spacing([0], [total]), distance)],
            [.. Enumerable.Range(1, distance).Select(lines => total >= Saturating.Infinite ? total : total / lines)]);
    }

    private SetPace FindPace()
    {
        int distance = task.Caches.L2.MissDistance;
        int[] sites = accesses.Sites;
        long[] gaps = new long[sites.Length];
        long[][] bursts = [.. Enumerable.Range(0, distance).Select(_ => new long[sites.Length])];
        var analysis = new BurstAnalysis(task, accesses.Set);
        int position = 0;
        SparseFixpoint.Solve(accesses.Graph, analysis, (site, state) =>
        {
            gaps[position] = Shorten(analysis.Gap(state, site));
            for (int lines = 1; lines <= distance; lines++)
            {
                bursts[lines - 1][position] = Shorten(analysis.Burst(state, site, lines));
            }

            position++;
        });

        long[] counts = Array.ConvertAll(sites, site => Departures(task, site));
        return new SetPace(
            Array.ConvertAll(Streams, stream => new Spacing(Array.ConvertAll(stream.Sites, site => gaps[Array.BinarySearch(sites, site)]), [.. stream.Counts])),
            Array.ConvertAll(bursts, times => new Spacing(times, [.. counts])),
            StretchCounter.MostStretches(task.Caches, Streams));
    }

    private long Shorten(long time) => time == Saturating.Infinite ? time : Math.Max(0, time - task.Best.Costs.RunAhead);
}
