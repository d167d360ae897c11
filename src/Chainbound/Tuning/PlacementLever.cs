using Chainbound.Model;

namespace Chainbound.Tuning;

/// <summary>The load offset of all tasks that run in one memory. It moves by whole L2 lines, within one way of the cache.</summary>
internal sealed class PlacementLever(SystemModel original, Setting[] tasks) : Lever
{
    private const int MostChoices = 128;

    private readonly CacheGeometry cache = original.Platform.L2;
    private readonly (string Path, long LoadOffset) home = original.TaskOf(tasks[0]).Image;

    public static IEnumerable<Lever> Of(SystemModel system, TuningOptions options)
    {
        Setting[][] memories = [.. system.AllSettings().Where(setting => setting.Kind == SettingKind.LoadOffset)
            .GroupBy(setting => system.TaskOf(setting).Image).Select(memory => memory.ToArray())];

        // A memory that is alone in the cache has nothing to avoid but the stacks.
        bool matters = system.Platform.L2.Sets > 1 && (memories.Length > 1 || system.Platform.ModelsData);
        return memories.Where(memory => matters && !memory.Any(options.Pinned.Contains) && system.TaskOf(memory[0]).LoadOffset < Saturating.Infinite)
            .Select(memory => new PlacementLever(system, memory));
    }

    public override long ValueIn(SystemModel system) => system.TaskOf(tasks[0]).LoadOffset;

    /// <summary>Where another copy of the file has or had that offset, this one goes a whole way further, so that the two stay apart.</summary>
    public override SystemModel Set(SystemModel system, long value)
    {
        HashSet<long> taken = [.. system.AllSettings()
            .Where(other => other.Kind == SettingKind.LoadOffset && system.TaskOf(other).ElfPath == home.Path && !tasks.Contains(other))
            .SelectMany(other => new[] { system.TaskOf(other).LoadOffset, original.TaskOf(other).LoadOffset })];
        while (taken.Contains(value))
        {
            value += cache.Sets * cache.Line;
        }

        return tasks.Aggregate(system, (changed, task) => changed.With(task, value));
    }

    public override List<Choice> Choices(Contention contention, SystemModel system)
    {
        (TimedJob Victim, TimedJob Aggressor)[] pairs = [.. contention.Rivals(Moves).Where(pair => contention.Meet(system, pair.Victim, pair.Aggressor))];
        double now = CostAt(ValueIn(system));
        int step = Math.Max(1, cache.Sets / MostChoices);
        return [.. Enumerable.Range(0, cache.Sets / step).Select(index => ValueAt(index * step))
            .Where(value => value != ValueIn(system)).Select(value => new Choice(value, now - CostAt(value)))];

        double CostAt(long value)
        {
            SystemModel moved = Set(system, value);
            return pairs.Sum(pair => contention.Clashes(moved, pair.Victim, pair.Aggressor).Sum(clash => clash.Cost(0)));
        }
    }

    public override long? Draw(Contention contention, Random random) => ValueAt(random.Next(cache.Sets));

    private long ValueAt(int lines) => home.LoadOffset + (lines * cache.Line);

    private bool Moves(TimedJob job) => original.TaskOf(job.Task).Image == home;
}
