using System.Runtime.InteropServices;
using Chainbound.Caches;
using Chainbound.ControlFlow;
using Chainbound.Model;
using Chainbound.Pipelines;

namespace Chainbound.Profiles;

/// <summary>An L2 access of a trace. The difference of two accesses' Least, or Most, bounds the time between them.</summary>
/// <param name="Line">An index into the trace's lines.</param>
/// <param name="IsCertain">Whether every job makes it.</param>
/// <param name="Least">The least cycles from the job's start to the access.</param>
/// <param name="Most">The most cycles to the end of its instruction, if no access misses L2.</param>
internal readonly record struct TracedAccess(int Line, bool IsCertain, long Least, long Most);

/// <summary>The accesses to one set in order, each with its place in the trace, its line and its least time. They lie together for quick passes.</summary>
internal sealed record TracedSet(List<int> Places, List<int> Lines, List<long> Times)
{
    public void Add(int place, in TracedAccess access)
    {
        Places.Add(place);
        Lines.Add(access.Line);
        Times.Add(access.Least);
    }
}

/// <summary>The L2 accesses of a job in their order. A job makes the certain ones, some of the others, and no more.</summary>
internal sealed class JobTrace
{
    /// <summary>The work for each access grows with the ways.</summary>
    private const int MostWays = 16;

    private readonly List<TracedAccess> accesses;
    private readonly Dictionary<int, TracedSet> sets = [];
    private readonly Lazy<TraceReuses> reuses;

    private JobTrace(TaskTiming task, Trace trace)
    {
        Cache first = task.Setting.Platform.CacheFor(CacheRole.Instructions)!;
        (Task, IsExact) = (task, trace.IsExact && first.FlushDistance == first.EvictionDistance && task.Caches.L2.MissDistance == task.Caches.L2.Distance);
        Budget[] budgets = task.Caches.L2Budgets.Budgets;
        Budgets = [.. Enumerable.Range(0, budgets.Length).Where(index => budgets[index].Kind == BudgetKind.Line)];
        Lines = Array.ConvertAll(Budgets, index => budgets[index].Residents[0]);
        int[] lineOfSite = new int[task.Caches.Sites.Length];
        var expected = new Dictionary<int, long>();
        for (int line = 0; line < Lines.Length; line++)
        {
            Array.ForEach(budgets[Budgets[line]].Sites, site => lineOfSite[site] = line);
            expected[Lines[line].Set] = Saturating.Add(expected.GetValueOrDefault(Lines[line].Set), budgets[Budgets[line]].Accesses);
        }

        // The graph's limits tell the sizes of the lists where the job has one path.
        long total = expected.Values.Aggregate(0L, Saturating.Add);
        bool fits = total <= 4L * trace.Length;
        foreach ((int set, long count) in expected)
        {
            sets[set] = new TracedSet(new(fits ? (int)count : 0), new(fits ? (int)count : 0), new(fits ? (int)count : 0));
        }

        accesses = new List<TracedAccess>(fits ? (int)total : 0);
        Follow(trace, lineOfSite, Array.ConvertAll(Lines, line => sets[line.Set]));
        reuses = new(() => new TraceReuses(this));
    }

    public TaskTiming Task { get; }

    /// <summary>Whether the job has one path, so that only what L1 held at its start is unknown. The graph can then add next to nothing.
    /// That takes an L1 whose misses can be told, and an L2 whose scopes hold no more than its reuses.</summary>
    public bool IsExact { get; }

    public ReadOnlySpan<TracedAccess> Accesses => CollectionsMarshal.AsSpan(accesses);

    public Resident[] Lines { get; }

    /// <summary>For each line, the L2 budget that has all its sites.</summary>
    public int[] Budgets { get; }

    /// <summary>The least cycles of a job.</summary>
    public long Cycles { get; private set; }

    /// <summary>The most cycles of a job in which no access misses L2.</summary>
    public long MostCycles { get; private set; }

    public IEnumerable<int> Sets => sets.Keys;

    public TraceReuses Reuses => reuses.Value;

    /// <summary>Null unless the graph has a trace, and all that goes to L2 is the fetches of that trace.</summary>
    public static JobTrace? Of(TaskTiming task) =>
        task.Caches.Shape.Graph.Trace is { } trace
        && task.Setting.Platform is { ModelsData: false, HasL2: true, L1Instruction.Ways: <= MostWays, L2.Ways: <= MostWays }
        && task.Caches.Map.Plan is null
        && !Array.Exists(task.Caches.Sites, site => site.Kind == SiteKind.Routine)
            ? new JobTrace(task, trace)
            : null;

    public TracedSet InSet(int set) => sets.GetValueOrDefault(set) ?? new([], [], []);

    /// <summary>A visit that is not certain adds to the most time and not to the least. Each is priced after its dearest, or cheapest, predecessor.</summary>
    private void Follow(Trace trace, int[] lineOfSite, TracedSet[] setOfLine)
    {
        (TaskCaches caches, WorstCosts worst, BestCosts best, Platform platform) = (Task.Caches, Task.Costs, Task.Best.Costs, Task.Setting.Platform);
        (GraphShape shape, int[] firstSite, Reach[] reaches) = (caches.Shape, caches.Map.FirstSite, caches.L2.Reach);
        long[] leastEntry = Array.ConvertAll(shape.Incoming, edges => edges.Length == 0 ? 0 : edges.Min(edge => best.Pace.Edges[edge]));
        long[] mostEntry = Array.ConvertAll(shape.Incoming, edges => edges.Length == 0 ? 0 : edges.Max(edge => worst.Hits.Edges[edge]));
        bool[] fetches = Array.ConvertAll(caches.Sites, site => site.IsAccess);
        (long Hit, long Miss)[] beyond = [.. fetches.Select((isFetch, site) => isFetch ? (best.Beyond(site, false), best.Beyond(site, true)) : default)];
        (TracedLevel first, TracedLevel second) = (new(platform.CacheFor(CacheRole.Instructions)!), new(platform.SharedCache));
        TracedLine[] inFirst = Array.ConvertAll(caches.Sites, site => first[site.Where.FirstLine(first.Geometry)]);
        TracedLine[] inSecond = Array.ConvertAll(caches.Sites, site => second[site.Where.FirstLine(second.Geometry)]);

        // The trace leaves out nodes without code, and an edge from the job's start to one pays for the empty pipeline.
        long most = shape.Outgoing[0].Max(edge => shape.Graph.Nodes[shape.Graph.Edges[edge].To].Instructions.Length == 0 ? worst.Hits.Edges[edge] : 0);
        long least = 0;
        for (int visit = 0; visit < trace.Length; visit++)
        {
            (int node, bool certain) = (trace.NodeAt(visit), trace.IsCertain(visit));
            (least, most) = (least + (certain ? leastEntry[node] : 0), most + mostEntry[node]);
            for (int site = firstSite[node]; site < firstSite[node + 1]; site++)
            {
                if (!fetches[site])
                {
                    continue;
                }

                if (reaches[site] == Reach.Always || (reaches[site] == Reach.Uncertain && !first.Holds(inFirst[site])))
                {
                    bool reached = certain && (reaches[site] == Reach.Always || (first.Lacks(inFirst[site]) && !caches.MayBeKept[site]));
                    most += worst.LeavePenalties[site] + Task.Setting.BusWait;
                    bool misses = reached && second.Lacks(inSecond[site]);
                    var access = new TracedAccess(lineOfSite[site], reached, least + (certain ? best.Before[site] : 0), most + worst.Through[site]);
                    setOfLine[access.Line].Add(accesses.Count, access);
                    accesses.Add(access);
                    least += misses ? beyond[site].Miss : reached ? beyond[site].Hit : 0;
                    second.Touch(inSecond[site], reached);
                }

                first.Touch(inFirst[site], certain);
            }

            (least, most) = (least + (certain ? best.Pace.Nodes[node] : 0), most + worst.Hits.Nodes[node]);
        }

        (Cycles, MostCycles) = (least, most + worst.Hits.Nodes[^1]);
    }
}
