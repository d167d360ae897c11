using System.Runtime.InteropServices;
using Chainbound.Model;
using Chainbound.Profiles;
using Chainbound.Scheduling;

namespace Chainbound.Interference;

/// <summary>
/// What one other core, in one position against the victim, can do in the reuses of the line at hand: its accesses by line, and how many
/// reuses see how many of its lines. It is scratch space, filled anew for each line.
/// </summary>
internal sealed class Share(Neighbour neighbour, JobSlot victimSlot, RuleSet rules, int distance)
{
    private readonly int[] allSteps = [.. Enumerable.Range(0, neighbour.Core.Jobs.Length)];
    private readonly Encounter?[] steps = new Encounter?[neighbour.Core.Jobs.Length];
    private readonly List<Encounter> encounters = [];

    /// <summary>The levels for the last two durations that were asked about: the longest of the reuses, and the usual.</summary>
    private readonly long[][] levels = [new long[distance], new long[distance]];
    private readonly long[] durations = new long[2];

    private long jobs;
    private long? handovers;

    /// <summary>For more evictions than this, <see cref="Lines"/> may say more than a full count would.</summary>
    private long tightUpTo;

    public Neighbour Neighbour => neighbour;

    public JobSlot VictimSlot => victimSlot;

    public ReuseGroup Reuses { get; private set; }

    /// <summary>The physical set.</summary>
    public int Set { get; private set; }

    /// <summary>Holds the reuses, on the other core's timeline.</summary>
    public TimeRange? Window { get; private set; }

    public LineCounts Lines { get; } = new();

    /// <summary>The most times that the core turns from one to another of the jobs that use the set.</summary>
    public long Handovers => handovers ??= jobs < 2 ? 0 : neighbour.Core.Timeline.Handovers(jobs, Window, Reuses.Exposure.Span);

    /// <summary>Whether it was gathered for these reuses, and in enough detail for so many evictions.</summary>
    public bool Serves(in ReuseGroup reuses, long evictions) => Reuses.IsSameAs(reuses) && tightUpTo >= evictions;

    /// <summary>
    /// Finds the jobs that can meet the reuses of a line, and counts their accesses to its set, here and in each of <paramref name="totals"/>.
    /// There are none unless the core <paramref name="contends"/> for the set.
    /// </summary>
    public void Gather(in ReuseGroup reuses, int set, LineId line, long evictions, LineCounts[] totals, bool contends)
    {
        (Reuses, Set, Window) = (reuses, set, neighbour.Origin + reuses.Window);
        (jobs, handovers, tightUpTo, durations[0], durations[1]) = (0, null, Saturating.Infinite, -1, -1);
        Lines.Clear();
        encounters.Clear();
        foreach (int step in !contends ? [] : reuses.InJob is null ? allSteps : neighbour.Steps)
        {
            Encounter encounter = EncounterOf(step);
            if (encounter.Meets(Window, reuses.Exposure.Span, set) && Count(encounter, line, evictions, totals) is var lines and > 0)
            {
                encounter.Lines = Math.Min(lines, encounter.MostLines);
                encounters.Add(encounter);
                jobs = Saturating.Add(jobs, encounter.Jobs);
            }
        }
    }

    /// <summary>Entry k is the most reuses of up to so many cycles that see more than k of the core's lines.</summary>
    public long[] Levels(long duration, bool usual)
    {
        int kept = usual ? 1 : 0;
        long[] reuses = levels[kept];
        for (int lines = 1; lines <= reuses.Length && durations[kept] != duration; lines++)
        {
            long fewer = lines == 1 ? Saturating.Infinite : reuses[lines - 2];
            reuses[lines - 1] = fewer == 0 || lines > Lines.Lines ? 0 : Seeing(lines, duration, fewer);
        }

        durations[kept] = duration;
        return reuses;
    }

    private long Seeing(int lines, long duration, long known)
    {
        long reuses = 0;
        foreach (Encounter encounter in CollectionsMarshal.AsSpan(encounters))
        {
            // The rules know nothing of reloads, so a reuse that holds one may see any lines.
            reuses = Saturating.Add(reuses, encounter.Lines < lines ? 0 : Saturating.Add(rules.Reuses(encounter, lines, duration), encounter.Reloads));
        }

        // One line always comes from one job.
        bool mayCross = lines > 1 && reuses < known;
        return Math.Min(known, Saturating.Add(reuses, mayCross ? rules.Crossings(this, lines, duration) : 0));
    }

    private Encounter EncounterOf(int step) => steps[step] ??= new Encounter(
        this, neighbour.Core.Timeline[step], neighbour.Core.Places[step], neighbour.Core.ViewOf(step, rules.Enabled.HasFlag(Rules.Trace)), rules.Enabled);

    /// <summary>Counts the accesses of an encounter, and says to how many lines they can go.</summary>
    private long Count(Encounter encounter, LineId victim, long evictions, LineCounts[] totals)
    {
        long lines = 0;
        long lacking = Saturating.Multiply(evictions, distance);
        for (int stream = 0, streams = encounter.Visit.Streams; stream < streams; stream++)
        {
            // Once a step fills the set in every reuse that is asked about, its other lines cannot change the answer. Taking them
            // as endless is safe, and keeps the work from growing with the square of the code.
            if (lacking <= 0)
            {
                tightUpTo = evictions;
                Add(new LineId(0, -1), Saturating.Infinite, isLoose: true, totals);
                return Saturating.Infinite;
            }

            LineAccesses line = encounter.Visit.LineOf(stream);
            long count = Saturating.Add(rules.Accesses(encounter, stream), encounter.Reloads);
            lines = Saturating.Add(lines, line.Line < 0 ? count : Math.Min(count, 1));

            // Another core's access to the line itself only makes it younger.
            LineId id = encounter.Place.IdOf(line.Line);
            if (count > 0 && (id.Line < 0 || id != victim))
            {
                lacking -= line.IsLoose ? count : Math.Min(count, evictions);
                Add(id, count, line.IsLoose, totals);
            }
        }

        return lines;
    }

    private void Add(LineId id, long count, bool isLoose, LineCounts[] totals)
    {
        Lines.Add(id, count, isLoose);
        foreach (LineCounts total in totals)
        {
            total.Add(id, count, isLoose);
        }
    }
}
