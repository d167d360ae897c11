using Chainbound.Campaign;
using Chainbound.Campaign.Checks;
using Chainbound.Campaign.Compiled;
using Chainbound.Campaign.Programs;
using Chainbound.Campaign.Systems;
using Chainbound.Interference;

namespace Chainbound.Tests.Campaign;

/// <summary>The campaign can fail: it finds each of the published rules that are not safe.</summary>
public class UnsafeRuleTests
{
    private const int MostSeeds = 2000;

    [Theory]
    [InlineData(nameof(UnsafeRules.BlockOverlap))]
    [InlineData(nameof(UnsafeRules.MaximumOverTasks))]
    [InlineData(nameof(UnsafeRules.MaximumOverExclusive))]
    public void Each_unsafe_rule_alone_gives_a_latency_bound_below_a_run(string rule)
    {
        var sampler = new Sampler(Profile.Ambush, new ProgramPool(0), Enum.Parse<UnsafeRules>(rule));

        (SystemSpec found, Finding finding) = FirstFailure(sampler);
        SystemSpec small = sampler.Shrink(found, finding);

        Assert.Contains(sampler.Try(small).Findings, other => other.Claim == Claim.ChainLatency);
        Assert.InRange(Size(small), 1, Math.Min(30, Size(found) - 1));
        Assert.Empty((sampler with { Faults = UnsafeRules.None }).Try(small).Findings);
        Assert.Empty((sampler with { Faults = null }).Try(small).Findings);
    }

    [Theory]
    [InlineData(nameof(Profile.Ambush), 200)]
    [InlineData(nameof(Profile.Mixed), 40)]
    public void Without_those_rules_the_published_method_breaks_no_claim(string profile, int systems) =>
        Assert.Empty(new Sampler(Enum.Parse<Profile>(profile), new ProgramPool(0), UnsafeRules.None).Run(1, systems).Failures);

    private static (SystemSpec, Finding) FirstFailure(Sampler sampler) => Enumerable.Range(1, MostSeeds).Select(seed => sampler.Draw(seed))
        .SelectMany(spec => sampler.Try(spec).Findings.Where(finding => finding.Claim == Claim.ChainLatency).Select(finding => (spec, finding)))
        .First();

    private static int Size(SystemSpec spec) => spec.Cores.SelectMany(core => core.Tasks)
        .Sum(task => ((GeneratedProgram)spec.Programs[task.Program]).Functions.Sum(function => function.Statements.Count()));
}
