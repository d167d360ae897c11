using System.Buffers;
using System.Runtime.InteropServices;
using Chainbound.Caches;
using Chainbound.Model;

namespace Chainbound.Profiles;

/// <summary>
/// How one traced job touches one set. Its accesses are numbered within the set, and a burst is a run of them that holds
/// so many distinct lines. Parts are worked out when they are first needed, by any thread.
/// </summary>
internal sealed class TraceBursts
{
    /// <summary>Each length of reuse costs a pass over the set, so a set with more accesses tells fewer lengths apart.</summary>
    private const int ManyAccesses = 2048;

    private readonly TracedSet accesses;
    private readonly Level?[] levels;

    public TraceBursts(JobTrace trace, int set)
    {
        (accesses, levels) = (trace.InSet(set), new Level?[trace.Task.Caches.L2.MissDistance]);
        ReadOnlySpan<int> lines = CollectionsMarshal.AsSpan(accesses.Lines);
        int[] left = new int[lines.IsEmpty ? 0 : trace.Lines.Length];
        foreach (int line in lines)
        {
            left[line]++;
        }

        int[][] uses = Array.ConvertAll(left, count => count == 0 ? [] : new int[count]);
        for (int access = lines.Length - 1; access >= 0; access--)
        {
            uses[lines[access]][--left[lines[access]]] = access;
        }

        Uses = [.. Enumerable.Range(0, uses.Length).Where(line => uses[line].Length > 0).Select(line => new LineUses(trace.Lines[line].Line, uses[line]))];
    }

    public LineUses[] Uses { get; }

    /// <summary>The least cycles from the job's start to its first access, or Infinite.</summary>
    public long Earliest => accesses.Times is [long first, ..] ? first : Saturating.Infinite;

    /// <summary>Holds all the accesses, of which there has to be one.</summary>
    public TimeRange Window(TraceWindows windows) => new(Earliest, Math.Max(Earliest, windows.Latest(accesses.Places[^1])));

    /// <summary>The accesses that can happen in a window, which is relative to the job's start.</summary>
    public AccessRange Within(TraceWindows windows, TimeRange window)
    {
        int first = Ascending.CountBelow(CollectionsMarshal.AsSpan(accesses.Places), windows.Before(window.Start));
        return new AccessRange(first, Math.Max(first, Ascending.CountBelow(CollectionsMarshal.AsSpan(accesses.Times), window.End + 1)));
    }

    /// <summary>The least cycles of any burst of so many lines, or Infinite.</summary>
    public long Quickest(int count) => count > Uses.Length ? Saturating.Infinite : LevelOf(count).Quickest;

    /// <summary>
    /// The most disjoint bursts of so many lines and up to <paramref name="duration"/> cycles that lie within one span, in so many
    /// jobs, or in one range of each if <paramref name="ranges"/> is given. Each burst holds a mark, and no two hold the same.
    /// </summary>
    public long Disjoint(int lines, long duration, long span, long jobs, AccessRange[]? ranges)
    {
        if (Quickest(lines) > duration)
        {
            return 0;
        }

        BurstMarks marks = Marks(lines, duration);
        long total = ranges is null ? Saturating.Infinite : 0;
        foreach (AccessRange range in ranges ?? [])
        {
            total += marks.CountWithin(range, span);
        }

        return ranges?.Length <= jobs ? total : Math.Min(total, Saturating.Multiply(jobs, marks.CountWithin(AccessRange.All, span)));
    }

    /// <summary>Accesses of which every burst of so many lines holds one, unless it takes longer than <paramref name="duration"/>.</summary>
    private BurstMarks Marks(int count, long duration)
    {
        Level level = LevelOf(count);
        (int step, long rounded) = BurstMarks.RoundUp(Math.Min(duration, level.Slowest), level.Digits);
        return level.Marks[step] ??= Mark(level.Starts, rounded);
    }

    private Level LevelOf(int count) => levels[count - 1] ??= FindLevel(count);

    private Level FindLevel(int count)
    {
        ReadOnlySpan<long> times = CollectionsMarshal.AsSpan(accesses.Times);
        var recent = new Recency(count);
        int[] starts = new int[times.Length];
        (long quickest, long slowest) = (Saturating.Infinite, 0);
        for (int access = 0; access < starts.Length; access++)
        {
            recent.Touch(accesses.Lines[access], access);
            if ((starts[access] = recent.Count == count ? recent[count - 1] : -1) >= 0)
            {
                long time = times[access] - times[starts[access]];
                (quickest, slowest) = (Math.Min(quickest, time), Math.Max(slowest, time));
            }
        }

        int digits = starts.Length > ManyAccesses ? 1 : 3;
        return new Level(starts, quickest, slowest, digits, new BurstMarks?[BurstMarks.RoundUp(slowest, digits).Step + 1]);
    }

    /// <summary>Marks the end of each burst that holds no earlier mark.</summary>
    private BurstMarks Mark(int[] starts, long duration)
    {
        ReadOnlySpan<long> times = CollectionsMarshal.AsSpan(accesses.Times);
        int[] marks = ArrayPool<int>.Shared.Rent(starts.Length);
        int count = 0;
        for (int access = 0, last = -1; access < starts.Length; access++)
        {
            if (starts[access] > last && times[access] - times[starts[access]] <= duration)
            {
                marks[count++] = last = access;
            }
        }

        var found = new BurstMarks(marks[..count], accesses.Times);
        ArrayPool<int>.Shared.Return(marks);
        return found;
    }

    /// <summary>The bursts of one number of lines. Starts has, for each access, where the shortest begins that ends there, or -1.</summary>
    private sealed record Level(int[] Starts, long Quickest, long Slowest, int Digits, BurstMarks?[] Marks);
}

/// <summary>The accesses to one line of a set.</summary>
internal sealed record LineUses(long Line, int[] Accesses);

/// <summary>The accesses to a set from First to before End.</summary>
internal readonly record struct AccessRange(int First, int End)
{
    public static AccessRange All => new(0, int.MaxValue);

    /// <summary>Where it begins and ends in a list of accesses.</summary>
    public (int From, int To) In(int[] accesses) =>
        (First == 0 ? 0 : Ascending.CountBelow(accesses, First), End == int.MaxValue ? accesses.Length : Ascending.CountBelow(accesses, End));
}
