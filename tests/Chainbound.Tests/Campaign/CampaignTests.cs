using Chainbound.Campaign;
using Chainbound.Campaign.Compiled;
using Chainbound.Campaign.Systems;

namespace Chainbound.Tests.Campaign;

/// <summary>A seeded minute of the campaign. <c>scripts/campaign --profile P --compiled 15 --seed N --systems 1</c> shrinks a failure.</summary>
public class CampaignTests
{
    /// <summary>Enough for every target with both kinds of source.</summary>
    private static readonly ProgramPool Pool = new(15);

    [Theory]
    [InlineData(nameof(Profile.Instructions), 120)]
    [InlineData(nameof(Profile.DataAndBus), 120)]
    [InlineData(nameof(Profile.Mixed), 60)]
    [InlineData(nameof(Profile.Ambush), 200)]
    [InlineData(nameof(Profile.Relay), 80)]
    public void No_run_breaks_a_claim_of_a_safe_method(string profile, int systems)
    {
        Summary summary = new Sampler(Enum.Parse<Profile>(profile), Pool).Run(firstSeed: 1, systems);

        Assert.True(summary.Failures.Count == 0, string.Join('\n', summary.Failures.Select(failure => $"seed {failure.Key}: {failure.Value.Findings[0]}")));
        Assert.True(summary.Contended >= systems / 2, $"too few systems had contention:\n{summary}");
    }

    [Fact]
    public void Most_compiled_programs_get_a_bound() => Assert.InRange(Enumerable.Range(0, Pool.Size).Count(member => Pool[member] is not null), 12, Pool.Size);

    [Fact]
    public void A_campaign_that_is_stopped_keeps_its_figures()
    {
        using var stop = new CancellationTokenSource();

        Summary summary = new Sampler(Profile.Ambush, Pool).Run(1, 1000, finished: (_, _) => stop.Cancel(), stop: stop.Token);

        Assert.Equal(1, summary.Systems);
    }

    [Fact]
    public void The_figures_do_not_depend_on_the_number_of_threads()
    {
        var sampler = new Sampler(Profile.Ambush, Pool);

        Assert.Equal(sampler.Run(500, 20).ToString(), sampler.Run(500, 20, threads: 3).ToString());
    }
}
