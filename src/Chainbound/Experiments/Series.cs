using System.Numerics;
using Chainbound.Interference;
using Chainbound.Model;

namespace Chainbound.Experiments;

/// <summary>One way to bound every set: a method, and for <c>tsc</c> the rules that it may use.</summary>
internal sealed record Series(Method Method, Rules Rules = Rules.All)
{
    public const string Simulated = "simulated";
    public const string Searched = "searched";
    public const string SimulatedPrivate = "simulated-private";
    public const string SimulatedAllMiss = "simulated-all-miss";

    public static Rules[] SingleRules => [.. Enum.GetValues<Rules>().Where(rule => BitOperations.IsPow2((int)rule))];

    /// <summary>The rule whose gain this series is there to show, if any.</summary>
    public Rules? Ablated { get; init; }

    public string Name => Rules == Rules.All
        ? Method.Name()
        : $"{Method.Name()}-without-{string.Join('+', SingleRules.Where(rule => !Rules.HasFlag(rule)).Select(NameOf))}";

    public static string NameOf(Rules rule) => rule.ToString().ToLowerInvariant();

    /// <summary>
    /// From the loosest to the tightest, and then the ablation. <c>nct</c> is always there, as all figures are relative to it. Stored folders fix the
    /// columns of the ablation, so the course has none of its own.
    /// </summary>
    public static Series[] Of(IReadOnlyCollection<Method> methods, Rules without, bool ablation)
    {
        Method[] order = [Method.Nct, Method.Tlt, Method.TscPaper, Method.Tsc, Method.Isolated];
        Rules rules = Rules.All & ~without;
        bool needsTsc = ablation || without != Rules.None;
        return
        [
            .. order.Where(method => method == Method.Nct || methods.Contains(method) || (method == Method.Tsc && needsTsc))
                .Select(method => new Series(method, method == Method.Tsc ? rules : Rules.All)),
            .. SingleRules.Where(rule => ablation && rules.HasFlag(rule) && rule != Rules.Course)
                .Select(rule => new Series(Method.Tsc, rules & ~rule) { Ablated = rule }),
        ];
    }
}
