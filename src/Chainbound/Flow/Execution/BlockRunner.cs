using System.Runtime.CompilerServices;
using Chainbound.ControlFlow;
using Chainbound.Flow.Facts;
using Chainbound.Flow.Values;
using Chainbound.Flow.Values.Floats;
using Chainbound.Isa;
using Chainbound.Model;

namespace Chainbound.Flow.Execution;

/// <summary>Moves states through the blocks of a procedure in their order, and joins them wherever paths meet.</summary>
internal sealed class BlockRunner(ExecutionParts parts)
{
    private const int MostAlternatives = 1100;
    private const int MostSpecialCases = 4;

    private readonly Evaluator values = parts.Machine.Values;
    private readonly MemoryModel memory = parts.Machine.Memory;
    private readonly OpenPaths paths = parts.Paths;
    private readonly ExecutionRecord record = parts.Record;
    private readonly Spending spending = parts.Spending;
    private readonly TaskFacts facts = parts.Facts;
    private readonly Strategy strategy = parts.Strategy;

    /// <summary>Runs the states that wait in a loop's body, or in the whole procedure, until all have left it or wait at its back edge.</summary>
    public void RunRegion(Activation activation, CodeLoop? loop, Scope? scope) =>
        RunBlocks(activation, loop, scope, loop?.Last ?? activation.Body.Procedure.Blocks.Length - 1);

    /// <summary>Likewise, as far as a block.</summary>
    public void RunBlocks(Activation activation, CodeLoop? loop, Scope? scope, int last)
    {
        for (int next = activation.Next(loop?.Header.Index ?? 0); next <= last; next = activation.Next(next + 1))
        {
            BlockCode block = activation.Body[next];
            State first = paths.TakeFirst(activation, next);
            if (block.Block.Loop != loop)
            {
                parts.Loops.Run(activation, block.Block.Loop!, scope, first);
                continue;
            }

            bool areSpecialCases = first.Alternative is not null && loop is null;
            for (State? path = first, alternative; path is not null; path = paths.Next(alternative))
            {
                (alternative, path.Alternative) = (path.Alternative, null);
                if (areSpecialCases)
                {
                    RunSpecialCase(activation, block, scope, path);
                }
                else
                {
                    RunBlock(activation, block, scope, path);
                }
            }
        }
    }

    /// <summary>Takes a state along a link, to wait for the others that go there.</summary>
    public void Send(Activation activation, BlockRecord? visited, Link link, State state)
    {
        if (link.Slot < 0)
        {
            record.Abandon(visited, link.From);
            return;
        }

        if ((facts.Arguments.WatchesCalls && !parts.Calls.EntersFunction(link, state)) || (link.LoopsLeft > 0 && !parts.Loops.Leave(activation, link, state)))
        {
            return;
        }

        if (link.To is { IsWait: true })
        {
            parts.Outside.Wait(activation, link, state);
        }

        visited?.Links[link.Index].Add(paths.Weight(state), paths.IsCertain);
        if (activation.Slots[link.Slot] is not { } waiting)
        {
            paths.Park(activation, link.Slot, state);
        }
        else if (activation.Run is { Splits: true, Counter: null } run && link.To?.Loop == run.Plan.Loop
            && (run.Splits = waiting.Alternatives < MostAlternatives))
        {
            paths.ParkBeside(activation, link.Slot, state);
        }
        else if (link.To is { Loop: null } && activation.Run is null && AreSpecialCases(waiting, state))
        {
            paths.ParkBeside(activation, link.Slot, state);
        }
        else
        {
            memory.Join(waiting, state, activation.Body.Live[link.Slot]);
        }
    }

    /// <summary>A library returns x + y if either is a NaN. Joined, the two paths would know neither to be one, and the sum would be any number.</summary>
    private bool AreSpecialCases(State waiting, State state) =>
        SpecialCases.HasJustFound(state) && SpecialCases.HasJustFound(waiting) && waiting.Alternatives < MostSpecialCases && !parts.Library.IsInSoftFloat;

    /// <summary>A block that is visited twice in one round has no stride, and its branches exclude none outside it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunSpecialCase(Activation activation, BlockCode block, Scope? scope, State state)
    {
        List<Exclusions.BranchArm>? outerArms = record.Exclusions.Begin();
        parts.Accesses.InMergedCalls(() =>
        {
            RunBlock(activation, block, scope, state);
            return true;
        });
        record.Exclusions.End(outerArms);
    }

    private void RunBlock(Activation activation, BlockCode block, Scope? scope, State state)
    {
        if (spending.IsPastDeadline)
        {
            return;
        }

        spending.AddBlock(block.Block.Instructions.Length);
        BlockRecord? visited = scope is null ? null : scope.Blocks[block.Block.Place] ?? NewBlock(scope, block);
        if (visited is not null)
        {
            visited.Count.Add(paths.Weight(state), paths.IsCertain);
            visited.Visits++;
            record.Visits.Add(visited, paths.IsCertain);
        }

        var outcome = new BlockEnd { Accesses = visited?.Accesses, Splits = activation.Run is { Splits: true, Counter: null } };
        long effort = values.Effort;
        parts.Steps.Run(block, state, ref outcome);
        if (values.Effort != effort && paths.IsCertain && (facts.Task.Data == InitialData.Image || facts.Start is not null)
            && (outcome.Fall is null || outcome.Taken is null))
        {
            // With known data, one path that carries a few unknown values along is worth as much as an exact one.
            spending.Excuse(values.Effort - effort);
        }

        if (block.Transfer == Transfer.Next)
        {
            (outcome.Fall, outcome.Taken) = (outcome.Taken, null);
        }

        if ((outcome.Fall?.Alternative ?? outcome.Taken?.Alternative) is not null)
        {
            PartMany(activation, block, visited, outcome);
        }
        else if (outcome.Fall is not null && outcome.Taken is not null)
        {
            Part(activation, block, visited, outcome);
        }
        else if (outcome.Fall is not null)
        {
            Send(activation, visited, block.Fall!, outcome.Fall);
        }
        else if (outcome.Taken is not null)
        {
            parts.Transfers.Leave(activation, block, visited, outcome.Taken);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private BlockRecord NewBlock(Scope scope, BlockCode block)
    {
        BlockRecord visited = scope.Blocks[block.Block.Place] = record.NewBlock(block);
        if (record.HasTooManyBlocks && strategy.CanShrink && !spending.IsVoid && !spending.IsHopeless && strategy.Shrink())
        {
            spending.Void();
        }

        return visited;
    }

    /// <summary>Follows both ways of a branch that is not decided.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Part(Activation activation, BlockCode block, BlockRecord? visited, in BlockEnd outcome)
    {
        bool leavesIfTaken = (block.Jump ?? block.Return)?.LoopsLeft > 0;
        if (visited is not null && (leavesIfTaken || block.Fall!.LoopsLeft > 0) && activation.Run is { Record: not null } run)
        {
            parts.Loops.NoteOpenExit(run, block.Block, leavesIfTaken, outcome);
        }

        parts.Accesses.NoteOpen(block.Block, outcome.Fall!, outcome.Left, outcome.Right);
        if (visited is not null && block.Jump is not null && strategy.Split.Count == 0)
        {
            record.Exclusions.Note(values, visited, block, outcome.Left, outcome.Right, outcome.Fall!, outcome.Taken!);
        }

        // A way that never returns takes nothing from the certainty of the other.
        bool takenMayReturn = block.Jump is not { Slot: < 0 } && block.Block.Links.Count > 1;
        using (paths.Beside(takenMayReturn))
        {
            Send(activation, visited, block.Fall!, outcome.Fall!);
        }

        parts.Transfers.Leave(activation, block, visited, outcome.Taken!);
    }

    /// <summary>Follows each of the paths that guarded instructions have parted, in a loop that keeps them apart.</summary>
    private void PartMany(Activation activation, BlockCode block, BlockRecord? visited, in BlockEnd outcome)
    {
        using OpenPaths.Other others = paths.Beside();
        for (State? path = outcome.Fall, next; path is not null; path = next)
        {
            (next, path.Alternative) = (path.Alternative, null);
            Send(activation, visited, block.Fall!, path);
        }

        for (State? path = outcome.Taken, next; path is not null; path = next)
        {
            (next, path.Alternative) = (path.Alternative, null);
            parts.Transfers.Leave(activation, block, visited, path);
        }
    }
}
