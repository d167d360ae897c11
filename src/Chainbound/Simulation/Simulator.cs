using Chainbound.Binaries;
using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>Runs a system's programs on the machine of docs/timing-model.md, exactly to the cycle.</summary>
internal static class Simulator
{
    /// <summary><paramref name="images"/> gives the program at a task's path. A job that faults or never ends is a <see cref="ChainboundException"/>.</summary>
    public static SimulationResult Run(
        SystemModel system,
        Schedule schedule,
        Func<string, ProgramImage> images,
        SimulationOptions options,
        ISimulationObserver? observer = null,
        CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Runs, 1);
        long length = RunLength.Of(system, schedule, options);
        var loaded = new LoadedSystem(system, images);
        var tally = new Tally(system);
        var seeds = new Random(options.Seed);
        for (int number = 0; number < options.Runs; number++)
        {
            Random? random = number == 0 ? null : new Random(seeds.Next());
            Schedule phased = random is null || system.Platform.Synchronized ? schedule : WithRandomPhases(schedule, random, tally.LongestLatency, length);
            var run = new RunContext(loaded, options, tally, observer, cancellation)
            {
                Number = number,
                End = length + phased.Cores.Max(core => core.Phase),
            };
            observer?.RunStarted(number, phased);
            Lockstep.Run(system, StartCores(run, phased, random));
        }

        return tally.Result(options.Runs);
    }

    // Jobs that are short beside their periods would seldom meet, so half of the runs keep the releases close together.
    private static Schedule WithRandomPhases(Schedule schedule, Random random, long longestLatency, long length)
    {
        long spread = random.Next(2) == 0 ? Math.Min(longestLatency, length) : length;
        return new Schedule([.. schedule.Cores.Select(core => core with { Phase = random.NextInt64(Math.Min(core.Period, spread)) })]);
    }

    private static Core[] StartCores(RunContext run, Schedule schedule, Random? random)
    {
        LoadedSystem loaded = run.System;
        Platform platform = loaded.Model.Platform;
        loaded.Reset(new InputSource(random));
        LruCache l2 =
            InitialCaches.Draw(platform.L2, loaded.Tasks.SelectMany(task => platform.ModelsData ? task.UsedCode.Concat(task.UsedData) : task.UsedCode), random);
        return [.. schedule.Cores.Select(Start)];

        Core Start(CoreSchedule core)
        {
            IEnumerable<LoadedTask> own = core.Steps.Select(step => loaded.TaskOf(step.Chain, step.Task));
            var caches = new CoreCaches(
                InitialCaches.Draw(platform.L1Instruction, own.SelectMany(task => task.UsedCode), random),
                platform.L1Data is null ? null : InitialCaches.Draw(platform.L1Data, own.SelectMany(task => task.UsedData), random),
                run.Options.PrivateL2 ? l2.Copy() : l2,
                run.Observer is null ? null : l2.Copy());

            // Each core draws from its own stream, so that its inputs do not depend on what the others do.
            return new Core(run, core, caches, new InputSource(random is null ? null : new Random(random.Next())));
        }
    }
}
