using Chainbound.Binaries;
using Chainbound.ControlFlow;
using Chainbound.Model;

namespace Chainbound.Flow;

/// <summary>Bytes from First to Last, both included, at the program's own addresses.</summary>
internal readonly record struct AddressRange(ulong First, ulong Last)
{
    public static AddressRange All => new(0, ulong.MaxValue);

    public bool Holds(AddressRange other) => First <= other.First && other.Last <= Last;

    /// <summary>The same bytes, in order and with neighbours joined.</summary>
    public static List<AddressRange> Merge(IEnumerable<AddressRange> ranges)
    {
        List<AddressRange> sorted = [.. ranges], merged = [];
        sorted.Sort((first, second) => first.First.CompareTo(second.First));
        foreach (AddressRange range in sorted)
        {
            if (merged.Count > 0 && (range.First <= merged[^1].Last || range.First - 1 == merged[^1].Last))
            {
                merged[^1] = merged[^1] with { Last = Math.Max(merged[^1].Last, range.Last) };
            }
            else
            {
                merged.Add(range);
            }
        }

        return merged;
    }
}

/// <summary>Where a loop's bound comes from.</summary>
internal enum BoundOrigin
{
    /// <summary>The analysis found it.</summary>
    Analysis,

    /// <summary>It was proved for all arguments of its routine, as for the long division of a library.</summary>
    Library,

    /// <summary>A flow fact or pragma limits it.</summary>
    Fact,

    /// <summary>There is no bound.</summary>
    None,
}

/// <summary>A loop of the machine code, over all contexts in which the job runs it.</summary>
/// <param name="Header">The address of its header.</param>
/// <param name="Function">The function that holds it.</param>
/// <param name="Line">Its source line, if the debug data tells.</param>
/// <param name="At">What a flow fact can call it: its source line where that names it alone, and otherwise its header.</param>
/// <param name="Min">The fewest executions of the header per entry.</param>
/// <param name="Max">The most; null without a bound.</param>
/// <param name="Origin">Where the bound comes from.</param>
internal sealed record LoopReport(ulong Header, string Function, SourceLine? Line, Place At, long Min, long? Max, BoundOrigin Origin)
{
    /// <summary>What the symbol table calls its function. In C++ that is a mangled name.</summary>
    public string? Symbol { get; init; }

    /// <summary>The fact or pragma that limits it.</summary>
    public Fact? Fact { get; init; }

    /// <summary>The variable whose range would bound it.</summary>
    public Place? Variable { get; init; }

    /// <summary>8 or 16 where all that bounds it is that its limit has a type of so many bits; otherwise 0.</summary>
    public int TypeBits { get; init; }

    /// <summary>Why a bound for it has to hold for the loops of other functions too, as a clause.</summary>
    public string? Sharing { get; init; }

    /// <summary>Why it has no bound, as a sentence without a capital or a full stop.</summary>
    public string? Why { get; init; }
}

/// <summary>The loops of a task, whether they have bounds or not.</summary>
/// <param name="Loops">In the order of their addresses.</param>
/// <param name="Missing">What is missing besides loop bounds: targets, recursion depths, instructions that are not modelled.</param>
/// <param name="Template">Flow facts to fill in for all that is missing, as YAML; empty if nothing is.</param>
internal sealed record LoopSurvey(IReadOnlyList<LoopReport> Loops, IReadOnlyList<Diagnostic> Missing, string Template)
{
    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];
}

/// <summary>All that is known of how one task's jobs run, on any platform.</summary>
internal sealed record TaskProgram(TaskGraph Graph)
{
    /// <summary>What the analysis had to take on trust, one sentence each.</summary>
    public IReadOnlyList<string> Assumptions { get; init; } = [];

    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    /// <summary>The memory outside the stack that a job may write, in order and without overlaps.</summary>
    public IReadOnlyList<AddressRange> Stores { get; init; } = [];

    public StackUse Stack { get; init; } = new(null, "its code has not been followed");

    /// <summary>The user's facts, and those of the pragmas that were read.</summary>
    public FlowFacts Facts { get; init; } = new();

    /// <summary>Loops have source lines, which most runs do not need, so they are described on first use.</summary>
    public Lazy<IReadOnlyList<LoopReport>> LoopSource { private get; init; } = new([]);

    /// <summary>In the order of their addresses.</summary>
    public IReadOnlyList<LoopReport> Loops => LoopSource.Value;
}
