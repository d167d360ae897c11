namespace Chainbound.Campaign.Programs;

/// <summary>Tiny programs that fight over one set of L2, with about as many lines as it has ways. Whether a line survives hangs on a single access.</summary>
internal static class Ambush
{
    /// <summary>Uses some lines, waits in L1, and uses them again, a few times over.</summary>
    public static GeneratedProgram Victim(Dice dice, HotSets hot, int lines, int budget)
    {
        int rounds = dice.Between(2, 6);
        Statement[] body = [.. Lines(hot, lines), Elsewhere(dice, hot), Loop(budget / rounds, [])];
        return Of(dice, hot, [Loop(rounds, body)]);
    }

    /// <summary>Touches about so many lines: all at once, slowly, or others in each iteration or job.</summary>
    public static GeneratedProgram Intruder(Dice dice, HotSets hot, int lines)
    {
        int arms = dice.Between(2, 5);
        Statement[] burst = Lines(hot, lines);
        Statement[] arm = Lines(hot, (lines + arms - 1) / arms);
        Statement Choice(Origin origin) => new Switch(new Value(origin, 0), TableKind.Modulo) { Parts = dice.Several<Statement[]>(arms, () => [.. arm, Elsewhere(dice, hot)]) };
        Statement[] body = dice.Below(6) switch
        {
            0 or 1 => burst,
            2 => [.. burst.SelectMany(hop => new[] { hop, Loop(dice.Spread(2, 100), []) })],
            3 or 4 => [Loop(arms * dice.Between(1, 2), [Choice(dice.Pick(Origin.Counter, Origin.Counter, Origin.Input))])],
            _ => [dice.Chance(50) ? Choice(Origin.Input) : new Either(0, dice.Any<ExclusionFact>()) { Parts = [burst, [], burst] }],
        };
        return Of(dice, hot, body);
    }

    private static Statement[] Lines(HotSets hot, int count) => [.. Enumerable.Repeat(new Hop(hot.Stride, hot.Offsets[0]), count)];

    private static Hop Elsewhere(Dice dice, HotSets hot) => new(hot.Stride, Away(dice, hot));

    private static int Away(Dice dice, HotSets hot) => (hot.Offsets[0] + (hot.Stride / dice.Pick(2, 4) & -4)) % hot.Stride;

    private static Repeat Loop(int count, Statement[] body) => new(count, LimitKind.Constant, body.Length == 0 ? LoopForm.CountDown : LoopForm.TestAtBottom) { Parts = [body] };

    private static GeneratedProgram Of(Dice dice, HotSets hot, Statement[] body) => new([new Function(0, body)], dice.Chance(50), Away(dice, hot));
}
