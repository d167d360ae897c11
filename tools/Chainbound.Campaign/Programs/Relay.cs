namespace Chainbound.Campaign.Programs;

/// <summary>
/// Programs that keep reusing a few lines of a few sets of L2, at a pace that changes. What they lose hangs on which other cores are busy just then,
/// so their bounds come from following them through time.
/// </summary>
internal static class Relay
{
    /// <summary>It runs for about <paramref name="budget"/> turns of a wait, and uses up to so many lines of a set at a time.</summary>
    public static GeneratedProgram Runner(Dice dice, HotSets hot, int lines, int budget)
    {
        int legs = dice.Pick(1, 1, 2, 3);
        return Ambush.Of(dice, hot, Dice.Several<Statement>(legs, () => Leg(dice, hot, dice.Between((lines + 1) / 2, lines), budget / legs)));
    }

    private static Repeat Leg(Dice dice, HotSets hot, int lines, int budget)
    {
        int wait = dice.Spread(1, 24);
        Statement[] row = [.. hot.Offsets.Distinct().Order().Select(offset => new Hop(hot.Stride, offset))];
        bool pauses = dice.Chance(30);
        Statement[] use = [.. Enumerable.Range(0, lines).SelectMany(_ => pauses ? [.. row, Ambush.Loop(dice.Between(1, wait), [])] : row)];

        // A branch on an input makes some accesses uncertain.
        Statement[] part = dice.Chance(10) ? [new Branch(new Test(new Value(Origin.Input, 0), Comparison.Below, 8)) { Parts = [use, []] }] : use;
        return dice.Chance(15)
            ? Ambush.Loop(budget, [])
            : Ambush.Loop(Math.Max(1, budget / (wait + (2 * use.Length))), [.. part, Ambush.Elsewhere(dice, hot), Ambush.Loop(wait, [])]);
    }
}
