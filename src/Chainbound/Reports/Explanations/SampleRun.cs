using System.Numerics;
using Chainbound.Analysis;
using Chainbound.Isa;
using Chainbound.Model;
using Chainbound.Simulation;

namespace Chainbound.Reports.Explanations;

/// <summary>One short simulated run to show beside the bounds. It has a Result, or else an Omission that says why not.</summary>
internal sealed record SampleRun(long Length, SimulationResult? Result, IReadOnlyList<(Job Job, TimeRange Time)> Jobs, string? Omission)
{
    /// <summary>About a second of simulation.</summary>
    public const long MostInstructions = 20_000_000;
    private const long MostJobs = 4000;

    /// <summary>Each stretch of time in which a job of a scheduled task had its core.</summary>
    public IReadOnlyList<(ScheduledJob Job, TimeRange Time)> Turns { get; init; } = [];

    /// <summary>The first run of <c>simulate</c>, cut short where its two hyperperiods would hold too much.</summary>
    public static SampleRun Of(Explainer explainer, long mostInstructions = MostInstructions) => Start(explainer, mostInstructions).GetAwaiter().GetResult();

    /// <summary>Likewise, on another thread. That reads only the system and its files, so the explainer stays free for this one.</summary>
    public static Task<SampleRun> Start(Explainer explainer, long mostInstructions = MostInstructions)
    {
        long length = LengthOf(explainer, mostInstructions);
        return Task.Run(() => Simulate(explainer.Analysis, length, mostInstructions, explainer.Cancellation));
    }

    private static SampleRun Simulate(SystemAnalysis analysis, long length, long mostInstructions, CancellationToken cancellation)
    {
        var recorder = new Recorder(mostInstructions);
        try
        {
            var options = new SimulationOptions { MaxCycles = length, MaxJobsPerRun = 10 * MostJobs };
            SimulationResult result = Simulator.Run(
                analysis.System, analysis.Schedule, path => analysis.Library.Image(new TaskModel("", path)), options, recorder, cancellation);
            return new SampleRun(length, result, recorder.Jobs, null) { Turns = recorder.Turns };
        }
        catch (ChainboundException failure)
        {
            return new SampleRun(length, null, [], failure.Diagnostics[0].Message);
        }
    }

    private static long LengthOf(Explainer explainer, long mostInstructions)
    {
        SystemModel system = explainer.System;
        long[] periods = [.. system.Tasks.Select((_, task) => system.Tasks[system.RootOf(task)].Arrival.LeastInterval)];
        double jobsPerCycle = periods.Sum(period => 1.0 / period);
        double instructionsPerCycle = CodeOwner.AllOf(system).Sum(code => InstructionsOf(explainer.WorstJobOf(code.Task, code.Runnable)) / periods[code.Task]);
        double affordable = Math.Min(MostJobs / jobsPerCycle, mostInstructions / 2.0 / instructionsPerCycle);
        var hyperperiod = periods.Aggregate(BigInteger.One, (all, period) => all / BigInteger.GreatestCommonDivisor(all, period) * period);
        return (long)BigInteger.Min(2 * hyperperiod, (long)Math.Clamp(affordable, 1, Saturating.Infinite / 2));
    }

    private static double InstructionsOf(JobExplanation job) => job.Program.Blocks.Sum(block => (double)job.RunsOf(block) * block.Instructions.Length);

    private sealed class Recorder(long mostInstructions) : ISimulationObserver
    {
        private readonly Dictionary<int, long> starts = [];
        private long instructions;

        public List<(Job Job, TimeRange Time)> Jobs { get; } = [];

        public List<(ScheduledJob Job, TimeRange Time)> Turns { get; } = [];

        public void Dispatched(ScheduledJob job, long time) => starts[job.Core] = time;

        public void Preempted(ScheduledJob job, long time) => Turns.Add((job, new TimeRange(starts[job.Core], time)));

        public void Completed(ScheduledJob job, long release, long time) => Turns.Add((job, new TimeRange(starts[job.Core], time)));

        public void JobStarted(Job job, long time) => starts[job.Core] = time;

        public void JobEnded(Job job, long time) => Jobs.Add((job, new TimeRange(starts[job.Core], time)));

        public void Executed(int core, Instruction instruction, bool taken)
        {
            if (++instructions > mostInstructions)
            {
                throw new ChainboundException(FailureKind.BadInput, new Diagnostic(
                    null, $"it needs more than {Figures.Cycles(mostInstructions)} instructions, and `chainbound simulate` can run it in full"));
            }
        }
    }
}
