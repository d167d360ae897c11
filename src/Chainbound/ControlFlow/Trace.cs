namespace Chainbound.ControlFlow;

/// <summary>
/// Visits to the nodes that have code, in order. Every job makes all the certain visits, some of the others, and no more,
/// so a job with one path has only certain ones.
/// </summary>
/// <param name="visits">A node's index, or its complement where the visit is not certain.</param>
internal sealed class Trace(int[] visits)
{
    public int Length => visits.Length;

    public bool IsExact => !visits.AsSpan().ContainsAnyInRange(int.MinValue, -1);

    public int NodeAt(int visit) => visits[visit] ^ (visits[visit] >> 31);

    public bool IsCertain(int visit) => visits[visit] >= 0;
}
