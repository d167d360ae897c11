using Chainbound.Cli.Commands;
using Chainbound.Experiments;
using Chainbound.Model;
using Chainbound.Tests.Cli;

namespace Chainbound.Tests.Experiments;

public sealed class ResumptionTests
{
    private const string TwelveSets = "--cores 2 --tasks 2 --l2 512,1K --utilisation 0.9 --sets 3";

    [Fact]
    public void Threads_shards_and_subsets_give_the_same_figures()
    {
        using var folder = TaskFolder.Varied();

        folder.Run($"{TwelveSets} --threads 1 --out @one").Exits(0);
        folder.Run($"{TwelveSets} --threads 5 --out @five").Exits(0);
        Parallel.For(0, 3, shard => folder.Run($"{TwelveSets} --shard {shard}/3 --out @shards").Exits(0).Prints("This shard is done: 4 sets"));
        folder.Run($"{TwelveSets} --out @shards").Exits(0).Complains("12 of 12 sets are done already");
        folder.Run("--cores 2 --tasks 2 --trigger time --l2 1K --utilisation 0.9 --sets 2 --out @subset").Exits(0);

        Assert.Equal(12 * 2 * 8, folder.Figures("one").Length);
        Assert.Equal(folder.Figures("one"), folder.Figures("five"));
        Assert.Equal(folder.Figures("one"), folder.Figures("shards"));
        Assert.Equal(2 * 2 * 8, folder.Figures("subset").Intersect(folder.Figures("one")).Count());
    }

    [Fact]
    public void An_interrupted_run_goes_on_where_it_stopped_and_redoes_a_damaged_set()
    {
        using var folder = TaskFolder.Varied();
        using var interrupt = new CancellationTokenSource();
        var crew = new Crew(1, interrupt.Token);
        var plan = new ExperimentPlan { Cores = [2], Tasks = [2], Caches = [new(256, 512), new(256, 1024)], Utilisations = [0.9m], Sets = 3 };
        var pool = new TaskPool(folder.Path, plan with { Pipeline = PipelineKind.FetchOnly }, crew);
        var run = new ExperimentRun(pool, crew) { Results = new ResultFolder(folder.Beside("out"), pool) };

        Assert.ThrowsAny<OperationCanceledException>(() => run.Run(progress =>
        {
            if (progress.Done == 5)
            {
                interrupt.Cancel();
            }
        }));
        string[] saved = Directory.GetFiles(folder.Beside("out/sets"));
        string kept = File.ReadAllText(saved[0]);
        File.WriteAllText(saved[1], kept[..40]);
        File.WriteAllText(saved[2], "{}");
        folder.Run($"{TwelveSets} --out @out").Exits(0).Complains("3 of 12 sets are done already");
        folder.Run($"{TwelveSets} --out @whole").Exits(0);

        Assert.Equal(kept, File.ReadAllText(saved[0]));
        Assert.Equal(folder.Figures("whole"), folder.Figures("out"));
    }

    [Fact]
    public void A_folder_of_other_options_or_programs_is_refused_and_one_of_another_build_is_named()
    {
        const string Options = "--cores 1 --tasks 1 --l1 256 --utilisation 0.9 --sets 1 --out @out";
        using var folder = new TaskFolder(2, 3);
        folder.Run(Options).Exits(0);

        folder.Run($"{Options} --seed 2").Exits(2).Complains("it has  seed: 1\n  this run has  seed: 2");
        folder.Run($"{Options} --no-simulation").Exits(2).Complains("this run has  simulation: none");
        string manifest = folder.Beside("out/experiment.txt");
        File.WriteAllLines(manifest, [.. File.ReadAllLines(manifest)[..^1], "build: older"]);
        folder.Run(Options).Exits(0).Complains("another build");
        File.WriteAllText(folder.Beside("tasks/sweep3.flow.yaml"), "loops: []");
        folder.Run(Options).Exits(2).Complains("it has  program: sweep3");
    }

    [Fact]
    public void The_bar_estimates_the_rest_from_the_sets_of_this_run() => Assert.Equal(
        "[############............] 50 of 100 sets, about 5 min left",
            ExperimentProgress.Bar(new RunProgress(Done: 50, Resumed: 40, Total: 100), TimeSpan.FromMinutes(1)));
}
