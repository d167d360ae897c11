using Chainbound.Campaign;
using Chainbound.Campaign.Compiled;
using Chainbound.Campaign.Programs;
using Chainbound.Campaign.Systems;
using Chainbound.Model;

namespace Chainbound.Tests.Campaign;

/// <summary>Shrunk cases of faults that the campaign has found. Each is held against every claim.</summary>
public class FoundFaultTests
{
    private static readonly Value Input = new(Origin.Input, 0);

    [Fact]
    public void A_job_that_starts_in_a_recursive_function_pays_for_the_empty_pipeline() =>
        Check(new Function(0, [new Recurse(Mutual: false)]) { ArgumentMask = 1 }, new Platform { L1Instruction = new(64, 1, 64), L2 = new(512, 2, 64) });

    [Fact]
    public void A_product_that_is_shifted_right_is_not_taken_for_zero() => Check(new Function(0, [Loop(5, LimitKind.Input)]));

    [Fact]
    public void An_unknown_element_of_an_array_is_not_taken_for_zero() => Check(new Function(0, [Loop(3, LimitKind.Stated)]));

    [Fact]
    public void The_least_iterations_of_a_loop_do_not_hide_a_jump_table_in_it() => Check(new Function(0,
    [
        Loop(1, LimitKind.Stated, new Switch(Input, TableKind.RangeChecked) { Parts = [[new Work(9, 0)], [new Work(5, 0)]] }) with { Form = LoopForm.OnStack },
    ]), data: InitialData.Image);

    [Fact]
    public void A_fact_may_name_code_that_the_values_rule_out() => Check(new Function(0,
    [
        new Switch(new Value(Origin.Constant, 2), TableKind.RangeChecked)
        {
            Parts = [[new Either(0, ExclusionFact.Pair) { Parts = [[], [], []] }], [Loop(3, LimitKind.Stated)]],
        },
    ]));

    [Fact]
    public void A_fact_about_an_inner_loop_does_not_bound_the_irreducible_loop_around_it() =>
        Check(new Function(0, [Loop(2, LimitKind.Constant, Loop(1, LimitKind.Stated)) with { SideEntry = new Test(Input, Comparison.AtLeast, 8) }]));

    [Fact]
    public void A_fact_may_name_a_loop_that_only_a_dead_jump_table_closes() => Check(new Function(0,
    [
        new Escape(new Test(Input, Comparison.AtLeast, 0), EscapeKind.Return, 1),
        Loop(1, LimitKind.Stated, new Switch(Input, TableKind.Modulo) { Parts = [[new Work(1, 0)]] }),
    ]));

    [Fact]
    public void A_true_limit_is_not_refused_beside_loops_of_billions_of_iterations() => Check(new Function(0,
    [
        new Either(0, ExclusionFact.Limit) { Parts = [[], [], []] },
        Loop(1, LimitKind.Masked, Loop(1, LimitKind.Masked)),
    ]));

    private static Repeat Loop(int count, LimitKind limit, params Statement[] body) => new(count, limit, LoopForm.TestAtBottom) { Parts = [body] };

    private static void Check(Function function, Platform? platform = null, InitialData data = InitialData.Unknown)
    {
        CoreSpec core = new(0, Trigger.Event, [new TaskSpec(0, 0, 0) { Data = data }]);

        Outcome outcome =
            Trial.Run(new SystemSpec(platform ?? new Platform(), [new GeneratedProgram([function], false, 0)], [core]) { Runs = 12 }, new ProgramPool(0));

        Assert.Empty(outcome.Findings);
        Assert.Equal(24, outcome.Jobs);
    }
}
