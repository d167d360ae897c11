namespace Chainbound.ControlFlow;

/// <summary>
/// An analysis over a <see cref="SparseGraph"/>. States are immutable, and stand for sets of concrete states. Every
/// operation covers all that its arguments cover, and no chain of joins rises for ever.
/// </summary>
internal interface ISparseAnalysis<TState>
    where TState : class
{
    /// <summary>What holds when the job starts.</summary>
    TState Start { get; }

    /// <summary>Returns <paramref name="known"/> itself if that already covers <paramref name="other"/>.</summary>
    TState Join(TState known, TState other);

    TState Apply(TState state, int item);

    /// <summary>The state after the code between two points, which has no events.</summary>
    TState Follow(TState state, SparsePoint from, SparsePoint to, int edge) => state;
}

/// <summary>Iterates an analysis until nothing changes.</summary>
internal static class SparseFixpoint
{
    /// <summary>Calls <paramref name="report"/> for each event with the state that holds before every execution of it.</summary>
    public static void Solve<TState>(SparseGraph graph, ISparseAnalysis<TState> analysis, Action<int, TState> report)
        where TState : class
    {
        SparsePoint[] points = graph.Points;
        var before = new TState?[points.Length];
        var after = new TState?[points.Length];

        // The sweep in which a point's state last changed. Links are followed again only from there.
        int[] changedIn = new int[points.Length];
        after[0] = analysis.Start;
        for (int sweep = 0, lastChange = 0; sweep <= lastChange + 1; sweep++)
        {
            for (int index = 1; index < points.Length; index++)
            {
                SparsePoint point = points[index];
                TState? state = before[index];
                foreach (SparseLink link in point.Links)
                {
                    if (after[link.From] is { } source && changedIn[link.From] == (link.From < index ? sweep : sweep - 1))
                    {
                        TState arriving = analysis.Follow(source, points[link.From], point, link.Edge);
                        state = state is null ? arriving : analysis.Join(state, arriving);
                    }
                }

                if (state is not null && !ReferenceEquals(state, before[index]))
                {
                    before[index] = state;
                    after[index] = point.Event < 0 ? state : analysis.Apply(state, point.Event);
                    changedIn[index] = lastChange = sweep;
                }
            }
        }

        for (int index = 1; index < points.Length; index++)
        {
            if (points[index].Event >= 0)
            {
                report(points[index].Event, before[index]!);
            }
        }
    }
}
