using System.Text.RegularExpressions;
using Chainbound.Tests.Support;

namespace Chainbound.Tests;

/// <summary>Holds the library's folders to the one-way flow of docs/architecture.md.</summary>
public sealed partial class LayoutTests
{
    private static readonly string[] Stages =
    [
        "Model", "Input", "Binaries", "Isa", "Simulation", "ControlFlow", "Flow", "Caches", "Pipelines", "Paths", "Profiles",
        "Scheduling", "Interference", "Courses", "Chains", "Analysis", "Reports", "Experiments", "Tuning", "Import",
    ];

    private static readonly string Library = Repository.PathOf("src/Chainbound");

    [Fact]
    public void Every_folder_is_a_stage() =>
        Assert.Equal(Stages.Order(), Directory.GetDirectories(Library).Select(Path.GetFileName).Order());

    [Fact]
    public void A_stage_uses_only_earlier_ones() =>
        Assert.All(Stages.Index(), stage => Assert.Empty(UsedBy(stage.Item).Intersect(Stages[(stage.Index + 1)..])));

    [Fact]
    public void The_simulator_shares_nothing_with_the_analysis()
    {
        Assert.Equal(["Binaries", "Isa", "Model"], UsedBy("Simulation").Order());
        Assert.All(Stages.SkipWhile(stage => stage != "ControlFlow").TakeWhile(stage => stage != "Analysis"),
            stage => Assert.DoesNotContain("Simulation", UsedBy(stage)));
    }

    [Fact]
    public void The_rules_know_a_schedule_only_by_its_timeline() => Assert.All(Files("Interference"), file =>
        Assert.DoesNotMatch(@"Scheduling\.(Cyclic|FixedPriority)|\b(Period|Phase|Trigger|CoreSchedule)\b", File.ReadAllText(file)));

    [Fact]
    public void Chains_know_nothing_of_caches() => Assert.Equal(["Model", "Scheduling"], UsedBy("Chains").Order());

    /// <summary>The one rule of <c>dotnet format</c> that neither the build nor its check of white space applies.</summary>
    [Theory]
    [InlineData("src")]
    [InlineData("tests")]
    [InlineData("tools")]
    [InlineData("benchmarks")]
    public void Using_directives_are_sorted(string folder) =>
        Assert.All(Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories), file =>
    {
        string[] names = [.. Using().Matches(File.ReadAllText(file)).Select(match => match.Groups[1].Value)];
        Assert.Equal(names.OrderBy(name => name.Split('.')[0] != "System").ThenBy(name => name, StringComparer.OrdinalIgnoreCase), names);
    });

    private static string[] Files(string stage) => Directory.GetFiles(Path.Combine(Library, stage), "*.cs", SearchOption.AllDirectories);

    private static HashSet<string> UsedBy(string stage) =>
    [
        .. Files(stage).SelectMany(file => Mention().Matches(File.ReadAllText(file))).Select(match => match.Groups["stage"].Value)
            .Where(other => other != stage && Stages.Contains(other)),
    ];

    /// <summary>A using directive, or a type that is named with its folder.</summary>
    [GeneratedRegex(@"\bChainbound\.(?<stage>\w+)|(?:new|[(<,]) ?(?<stage>Analysis|Interference|Profiles|Reports|Scheduling|Simulation|Tuning)\.[A-Z]\w+[ (<]")]
    private static partial Regex Mention();

    [GeneratedRegex(@"^using ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Using();
}
