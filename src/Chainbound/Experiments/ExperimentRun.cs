using Chainbound.Model;
using Chainbound.Reports;

namespace Chainbound.Experiments;

/// <summary>Every <paramref name="Count"/>th set. Indices count modulo that, so job arrays may start at 0 or at 1.</summary>
internal sealed record Shard(int Index, int Count);

/// <summary>How far a run is. Sets that an earlier run finished count as done.</summary>
internal sealed record RunProgress(int Done, int Resumed, int Total);

/// <summary>Draws and measures the sets of a plan that are still to do.</summary>
internal sealed record ExperimentRun(TaskPool Pool, Crew Crew)
{
    public Shard Shard { get; init; } = new(0, 1);

    public ResultFolder? Results { get; init; }

    /// <summary>A folder that gets each set as a system file.</summary>
    public string? Systems { get; init; }

    /// <summary>The shard's sets in the plan's order. <paramref name="progress"/> is called by one thread at a time.</summary>
    public FinishedSet[] Run(Action<RunProgress>? progress = null)
    {
        SetId[] sets = [.. Pool.Plan.AllSets.Where((_, index) => (index + 1) % Shard.Count == Shard.Index % Shard.Count)];
        SetResult?[] results = Array.ConvertAll(sets, id => Results?.Load(id));
        int resumed = results.Count(result => result is not null);
        var state = new RunProgress(resumed, resumed, sets.Length);
        var gate = new Lock();
        progress?.Invoke(state);
        Crew.ForEach(sets.Length, index =>
        {
            TaskSet? set = results[index] is null || Systems is not null ? Draw(sets[index]) : null;
            if (results[index] is null)
            {
                results[index] = Finish(sets[index], set);
                lock (gate)
                {
                    state = state with { Done = state.Done + 1 };
                    progress?.Invoke(state);
                }
            }
        });
        return [.. sets.Zip(results, (id, result) => new FinishedSet(id, result!))];
    }

    private TaskSet? Draw(SetId id)
    {
        TaskSet? set = SetDrawer.Draw(Pool, id, Crew.Cancellation);
        if (set is not null && Systems is not null)
        {
            AtomicFile.Write(Path.Combine(Systems, $"{id}.yaml"), SystemText.Of(set, Systems));
        }

        return set;
    }

    private SetResult Finish(SetId id, TaskSet? set)
    {
        SetResult result;
        try
        {
            result = set is null ? SetResult.Empty : SetMeter.Measure(Pool, set, id.Cell.Caches, Crew.Cancellation);
        }
        catch (Exception failure) when (!Crew.Cancellation.IsCancellationRequested)
        {
            // One set must not cost the hours of all the others. It is not saved, so the next run tries it again.
            string cause = failure is ChainboundException refusal ? refusal.Diagnostics[0].Message : $"{failure.GetType().Name}: {failure.Message}";
            return SetResult.Empty with { Defects = [$"the analysis failed: {cause}"] };
        }

        Results?.Save(id, result);
        return result;
    }
}
