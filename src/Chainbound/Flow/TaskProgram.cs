using Chainbound.ControlFlow;
using Chainbound.Model;

namespace Chainbound.Flow;

/// <summary>Bytes from First to Last, both included, at the program's own addresses.</summary>
internal readonly record struct AddressRange(ulong First, ulong Last);

/// <summary>All that is known of how one task's jobs run, on any platform.</summary>
internal sealed record TaskProgram(TaskGraph Graph)
{
    /// <summary>What the analysis had to take on trust, one sentence each.</summary>
    public IReadOnlyList<string> Assumptions { get; init; } = [];

    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];
}
