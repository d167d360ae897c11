namespace Chainbound.Tuning;

/// <summary>The three kinds of value that tuning changes.</summary>
internal enum SettingKind
{
    Phase,
    Offset,
    LoadOffset,
}

/// <summary>One value of a system. Chain and Task are indices, and a phase has no task.</summary>
internal readonly record struct Setting(SettingKind Kind, int Chain, int Task = -1);

/// <summary>What a search may change, and how long it may take.</summary>
internal sealed record TuningOptions
{
    /// <summary>The values that stay as they are. A load offset stays for all tasks that share memory with a pinned one.</summary>
    public IReadOnlySet<Setting> Pinned { get; init; } = new HashSet<Setting>();

    /// <summary>New offsets and phases are multiples of so many cycles.</summary>
    public long Tick { get; init; } = 1;

    /// <summary>Whether a chain's bound may grow where that serves the whole.</summary>
    public bool AllowWorse { get; init; }

    /// <summary>The most evaluations, or null for as many as suit the system's size. Counting them, and not seconds, makes results repeatable.</summary>
    public int? Budget { get; init; }

    public int Seed { get; init; } = 1;
}
