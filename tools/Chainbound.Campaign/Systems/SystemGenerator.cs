using Chainbound.Campaign.Compiled;
using Chainbound.Campaign.Programs;
using Chainbound.Flow;
using Chainbound.Interference;
using Chainbound.Model;

namespace Chainbound.Campaign.Systems;

/// <summary>Draws the system of a seed. Its programs aim at the same few sets of L2, and its cores mostly run at the same time.</summary>
internal sealed class SystemGenerator
{
    private const int Entries = 2;

    private readonly Dice dice;
    private readonly ProgramPool pool;
    private readonly int[] cores;
    private readonly Platform platform;
    private readonly HotSets hot;
    private readonly List<ProgramSpec> programs = [];
    private readonly int sparseShare;
    private readonly int sharedShare;
    private readonly int pooledShare;
    private readonly int budget;
    private readonly int victimLines;

    /// <summary>One core reuses a few lines between long waits, and the others run brief jobs meanwhile. Its bound has no slack to hide a miss in.</summary>
    private readonly bool isAmbush;
    private readonly bool isRelay;

    private SystemGenerator(long seed, Profile profile, ProgramPool pool)
    {
        (dice, this.pool) = (new Dice((seed * 5) + (int)profile), pool);
        isRelay = profile == Profile.Relay;
        isAmbush = isRelay || profile == Profile.Ambush || (profile != Profile.Compiled && dice.Chance(20));
        int count = isAmbush ? dice.Pick(2, 2, 2, 3, 4) : dice.Chance(7) ? 1 : dice.Chance(12) ? dice.Between(5, 8) : dice.Pick(2, 2, 2, 3, 3, 4);
        cores = [.. Enumerable.Range(count < 8 && dice.Chance(10) ? 1 : 0, count)];
        platform = PlatformGenerator.Generate(dice, profile, cores, isAmbush);
        int stride = platform.L2.Sets * platform.L2.Line;
        int hotSets = isRelay ? dice.Pick(1, 2, 4, 8) : isAmbush ? 1 : dice.Pick(1, 1, 2, 3);
        hot = new HotSets(stride, Dice.Several(hotSets, () => platform.L2.Line * dice.Below(platform.L2.Sets)), platform.L2.Ways);
        (sparseShare, sharedShare) = (dice.Pick(0, 50, 100), dice.Pick(0, 25, 25, 70));
        pooledShare = profile == Profile.Compiled ? 100 : dice.Chance(15) ? 40 : 0;
        (budget, victimLines) = (dice.Spread(isAmbush ? 600 : 150, 3000), dice.Spread(1, hot.Ways));
    }

    private bool IsHazard3 => platform.Pipeline == PipelineKind.Hazard3;

    public static SystemSpec Generate(long seed, Profile profile, ProgramPool pool) => new SystemGenerator(seed, profile, pool).Generate();

    private SystemSpec Generate()
    {
        CoreSpec[] specs = Array.ConvertAll<int, CoreSpec>(cores, isRelay ? RelayCore : isAmbush ? AmbushCore : Core);
        bool isLong = dice.Chance(15);
        return new SystemSpec(platform, [.. programs.Select(ForPipeline)], specs)
        {
            Periods = dice.Chance(12) ? dice.Pick(Periods.Coprime, Periods.Drifting) : dice.Chance(30) ? Periods.Unequal : Periods.Harmonic,
            Runs = isLong ? 2 : 4,
            Length = isLong ? 9 : dice.Between(2, 3),
            RunSeed = dice.Between(1, 9999),
            SomeRules = dice.Chance(35) ? (Rules)dice.Below(int.MaxValue) & Rules.All : null,
            Effort = dice.Chance(75) ? null : new FlowOptions
            {
                PeeledNodes = dice.Spread(1, 400),
                MostNodes = dice.Spread(10, 400),
                MostSteps = dice.Spread(10, 100_000),
                MostEffort = dice.Spread(10, 100_000),
                DeepNest = 2,
            },
            CourseWork = dice.Chance(30) ? dice.Spread(50, 5000) : null,
        };
    }

    private ProgramSpec ForPipeline(ProgramSpec program) => program is GeneratedProgram generated ? generated with { ForHazard3 = IsHazard3 } : program;

    private CoreSpec Core(int core)
    {
        int chains = dice.Pick(1, 1, 1, 2, 3);
        TaskSpec[] tasks = Dice.Several(cores.Length > 4 ? dice.Pick(1, 1, 2) : dice.Pick(1, 1, 2, 2, 3, 4), () => Task(dice.Below(chains)));
        return new CoreSpec(core, dice.Any<Trigger>(), tasks)
        {
            Fit = dice.Chance(8) ? -0.6 * dice.Share() : dice.Pick(1, 1, 1, 1 + (2 * dice.Share()), dice.Share(), dice.Share() / 4),
            Multiple = dice.Pick(1, 1, 1, 1, 2, 2, 3, 4),
            Phase = dice.Pick(0, 0, dice.Share() / 20, dice.Share() / 3, dice.Share(), dice.Chance(20) ? 2 * dice.Share() : 0),
        };
    }

    private CoreSpec AmbushCore(int core)
    {
        bool isVictim = core == cores[0];
        int count = isVictim ? 1 : dice.Pick(1, 1, 2, 3);
        TaskSpec[] tasks = Dice.Several(count, () =>
        {
            // Together the intruders have just about the lines that it takes.
            int lines = Math.Max(1, (hot.Ways - victimLines + dice.Between(0, 2) + (count / 2)) / (count * (cores.Length - 1)));
            programs.Add(isVictim ? Ambush.Victim(dice, hot, victimLines, budget) : Ambush.Intruder(dice, hot, lines));
            return new TaskSpec(programs.Count - 1, 0, 0) { IsTimed = dice.Chance(50) };
        });
        return new CoreSpec(core, dice.Chance(75) ? Trigger.Event : Trigger.Time, tasks)
        {
            Phase = isVictim ? 0 : dice.Share(),
            Multiple = dice.Pick(1, 1, 1, 2),
            Fit = isVictim ? dice.Pick(1, 1, 4) : 1,
        };
    }

    private CoreSpec RelayCore(int core)
    {
        (int multiple, int count) = (core == cores[0] ? dice.Pick(2, 4, 6, 12) : dice.Pick(1, 1, 1, 2, 3), dice.Pick(1, 1, 2, 3));
        int length = (int)(multiple * budget * dice.Pick(0.1, 0.25, 0.5) / 3 / count) + 1;
        TaskSpec[] tasks = Dice.Several(count, () =>
        {
            // Any two cores together have about the lines that it takes.
            programs.Add(Relay.Runner(dice, hot, Math.Max(1, (hot.Ways / 2) + dice.Between(-1, 2)), length));
            return new TaskSpec(programs.Count - 1, 0, dice.Pick(0, 0, 0, 1)) { IsTimed = dice.Chance(50), Idle = dice.Pick(0, 0, dice.Share()) };
        });
        return new CoreSpec(core, dice.Chance(70) ? Trigger.Event : Trigger.Time, tasks)
        {
            Phase = dice.Pick(0, dice.Share(), 2 * dice.Share()),
            Multiple = multiple,
            Fit = dice.Pick(1, 1, 1, 2, dice.Share()),
        };
    }

    private TaskSpec Task(int chain)
    {
        if (programs.Count > 0 && dice.Chance(sharedShare))
        {
            return Task(dice.Below(programs.Count), chain);
        }

        programs.Add(Program());
        return Task(programs.Count - 1, chain);
    }

    private TaskSpec Task(int program, int chain) => new(program, dice.Below(Entries), chain)
    {
        LoadOffset = dice.Chance(75) ? 0 : dice.Pick(hot.Stride * dice.Between(1, 2), platform.L2.Line * dice.Below(64), 2 * dice.Below(64), dice.Below(4096))
            & (IsHazard3 ? ~3 : ~0),
        Data = dice.Chance(35) ? InitialData.Image : InitialData.Unknown,
        IsTimed = dice.Chance(65),
        Idle = dice.Pick(0, 0, dice.Share() / 10, dice.Share()),
    };

    /// <summary>The pool takes its targets in turn, and Hazard3 runs only the first.</summary>
    private int Member() => dice.Below(pool.Size) is var member && IsHazard3 ? member - (member % CrossCompiler.Targets.Count) : member;

    private ProgramSpec Program()
    {
        if (pool.Size > 0 && dice.Chance(pooledShare) && Member() is var member && pool[member] is not null)
        {
            return new PooledProgram(member);
        }

        bool sparse = dice.Chance(sparseShare);
        var generator = new ProgramGenerator(dice, hot, sparse, platform.ModelsData);
        return generator.Generate(Entries, dice.Chance(25) ? dice.Spread(20, budget) : budget, sparse ? dice.Between(1, 6) : dice.Spread(3, 24));
    }
}
