using Chainbound.Analysis;
using Chainbound.Campaign.Checks;
using Chainbound.Campaign.Compiled;
using Chainbound.Campaign.Systems;
using Chainbound.Interference;
using Chainbound.Model;
using Chainbound.Simulation;

namespace Chainbound.Campaign;

/// <summary>What one system showed.</summary>
internal sealed record Outcome(IReadOnlyList<Finding> Findings)
{
    public bool SawContention { get; init; }

    public bool SawOverrun { get; init; }

    /// <summary>See <see cref="SystemBuilder.StatesLoops"/>.</summary>
    public bool NeededBounds { get; init; }

    /// <summary>Nothing was checked: a compiled program has no bound in this system, though it has one alone.</summary>
    public bool Skipped { get; init; }

    public long Jobs { get; init; }

    public long Instructions { get; init; }

    /// <summary>For each chain, its longest run, and its bounds by <c>tsc</c> and by <c>tsc-paper</c>.</summary>
    public IReadOnlyList<(long Run, long Safe, long Published)> Chains { get; init; } = [];
}

/// <summary>Bounds one system by every method, runs it, and holds the runs against the claims.</summary>
internal sealed class Trial
{
    /// <summary>An analysis of so small a system that takes longer is taken to hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Findings findings;
    private readonly SystemSpec spec;
    private readonly SystemBuilder builder;
    private readonly SystemAnalysis analysis;
    private readonly CancellationToken cancellation;

    private Trial(SystemSpec spec, ProgramPool pool, Findings findings, CancellationToken cancellation)
    {
        (this.spec, this.findings, this.cancellation) = (spec, findings, cancellation);
        builder = SystemBuilder.Of(spec, pool, cancellation);
        analysis = SystemAnalysis.Prepare(builder.Timed(cancellation), builder.Library, null, cancellation);
        analysis = spec.CourseWork is { } work ? analysis.WithCourseWork(work) : analysis;
    }

    private Attacker Attacker { get; init; } = Attacker.Seeded;

    /// <summary>With <paramref name="faults"/>, the published method with just those unsafe rules is judged in place of the safe methods.</summary>
    public static Outcome Run(SystemSpec spec, ProgramPool pool, UnsafeRules? faults = null, Attacker? attacker = null)
    {
        var findings = new Findings();
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            var trial = new Trial(spec, pool, findings, patience.Token) { Attacker = attacker ?? Attacker.Seeded };
            return faults is { } rules ? trial.JudgePublished(rules) : trial.JudgeSafe();
        }
        catch (ChainboundException refusal) when (refusal.Kind == FailureKind.Unbounded && refusal.Diagnostics.All(pool.IsAbout))
        {
            return new Outcome(findings.All) { Skipped = true };
        }
        catch (ChainboundException refusal)
        {
            findings.Add(Claim.Completes, refusal.Kind.ToString(), refusal.Message);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            findings.Add(Claim.Completes, failure.GetType().Name, failure.ToString());
        }

        return new Outcome(findings.All);
    }

    private Outcome JudgePublished(UnsafeRules faults)
    {
        Simulate(privateL2: false, [new MethodChecks("tsc-paper", analysis.BoundWith(faults, cancellation), findings)]);
        return new Outcome(findings.All);
    }

    private Outcome JudgeSafe()
    {
        MethodChecks[] ordered = Array.ConvertAll([Method.Isolated, Method.Tsc, Method.Tlt, Method.Nct], method => Checks(method.Name(), method, Rules.All));
        foreach ((MethodChecks lower, MethodChecks upper) in ordered.Zip(ordered[1..]))
        {
            CheckOrder(lower.Bounds, upper.Bounds);
            CheckOwnOrder(lower.Bounds, upper.Bounds);
        }

        MethodChecks[] safe =
            [.. ordered[1..], .. spec.SomeRules is { } rules ? [Checks("tsc with some rules", Method.Tsc, rules)] : Array.Empty<MethodChecks>()];
        (SimulationResult result, bool sawContention) = Simulate(privateL2: false, safe);
        if (spec.Platform.Bus.Kind == BusKind.None)
        {
            Simulate(privateL2: true, [ordered[0]]);
        }

        IReadOnlyList<ChainBounds> published = analysis.Bound(Method.TscPaper, Rules.All, cancellation).CyclicChains;
        return new Outcome(findings.All)
        {
            SawContention = sawContention,
            NeededBounds = builder.StatesLoops,
            SawOverrun = result.Chains.Any(chain => chain.Overruns > 0),
            Jobs = result.Chains.Sum(chain => chain.Tasks.Sum(task => task.Jobs)),
            Instructions = result.Instructions,
            Chains = [.. result.Chains.Select((chain, index) => (chain.MaxLatency, safe[0].Bounds.CyclicChains[index].Latency, published[index].Latency))],
        };
    }

    private MethodChecks Checks(string name, Method method, Rules rules) => new(name, analysis.Bound(method, rules, cancellation), findings);

    private void CheckOrder(SystemBounds lower, SystemBounds upper)
    {
        foreach ((ChainBounds low, ChainBounds high) in lower.CyclicChains.Zip(upper.CyclicChains))
        {
            IEnumerable<(string, long, long)> tasks = low.Tasks.Zip(high.Tasks, (left, right) => (left.Task.Name, left.Worst, right.Worst));
            foreach ((string name, long left, long right) in tasks.Prepend((low.Chain.Name, low.Latency, high.Latency)).Where(pair => pair.Item2 > pair.Item3))
            {
                findings.Add(Claim.MethodOrder, lower.Method.Name(), $"{name} has a bound of {left}, and of only {right} by {upper.Method.Name()}");
            }
        }
    }

    /// <summary>
    /// A result is the minimum with the looser method's, which would hide a rule that loosens a bound. So the methods' own claims are compared too,
    /// for each job whose bound is an optimum. The choice between the two charges for the bus is a guess, and an overrun changes what is known.
    /// </summary>
    private void CheckOwnOrder(SystemBounds lower, SystemBounds upper)
    {
        foreach ((int chain, CyclicChain model) in lower.Jobs!.HasLateCores ? [] : analysis.System.CyclicChains.Index())
        {
            foreach ((int task, TaskModel code) in model.Tasks.Index())
            {
                long instance = lower.Jobs.WorstInstanceOf(chain, task);
                (JobBound low, JobBound high) = (lower.Jobs.Of(chain, task, instance), upper.Jobs!.Of(chain, task, instance));
                bool waitsNoLonger = low.Limits.BusWait <= high.Limits.BusWait && low.Limits.BusTotal <= high.Limits.BusTotal
                    && (low.Limits.L1WriteBacks, low.Limits.L2WriteBacks) == (high.Limits.L1WriteBacks, high.Limits.L2WriteBacks);
                long byLimits = high.Course?.ByLimits ?? high.Bound.Cycles;
                if (low.Bound.IsOptimal && waitsNoLonger && low.Bound.Cycles > byLimits)
                {
                    findings.Add(Claim.MethodOrder, lower.Method.Name(),
                        $"{code.Name} has an optimum of {low.Bound.Cycles} before the minimum, and a bound of only {byLimits} by {upper.Method.Name()}");
                }
            }
        }
    }

    private (SimulationResult Result, bool SawContention) Simulate(bool privateL2, MethodChecks[] methods)
    {
        var traffic = new Dictionary<(int Run, int Core), TrafficChecks>();
        var recorder = new JobRecorder(analysis, findings, job =>
        {
            new TaskChecks(job, findings).Check();
            Array.ForEach(methods, method => method.Check(job));
            if (!traffic.TryGetValue((job.Run, job.Job.Core), out TrafficChecks? checks))
            {
                CoreSchedule schedule = analysis.Schedule.Cores.First(core => core.Core == job.Job.Core);
                CoreProfile profile = methods[0].Bounds.Jobs!.Of(job.Job.Chain, job.Job.Task, 0).Victim.Core;
                traffic[(job.Run, job.Job.Core)] = checks = new TrafficChecks(schedule, profile, findings);
            }

            if (methods[0].Bounds.Method == Method.Tsc)
            {
                checks.Check(job);
            }
        });
        var options = new SimulationOptions
        {
            Hyperperiods = spec.Length,
            MaxCycles = spec.Length * analysis.Schedule.Cores.Max(core => core.Period),
            Runs = privateL2 ? Math.Min(2, spec.Runs) : spec.Runs,
            Seed = spec.RunSeed,
            PrivateL2 = privateL2,
            MaxInstructionsPerJob = 20_000_000,
        };
        SimulationResult result = Attacker.Run(analysis, methods[0].Bounds, path => builder.Images[path], options, recorder, findings, cancellation);
        Array.ForEach(methods, method => method.Check(result));
        return (result, recorder.SawContention);
    }
}
