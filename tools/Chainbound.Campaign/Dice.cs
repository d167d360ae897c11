namespace Chainbound.Campaign;

/// <summary>Seeded choices. It is SplitMix64, because the streams of <see cref="Random"/> for neighbouring seeds are alike.</summary>
internal sealed class Dice(long seed)
{
    private ulong state = unchecked((ulong)seed);

    /// <summary>From 0 up to, but not including, <paramref name="count"/>.</summary>
    public int Below(int count)
    {
        unchecked
        {
            ulong mixed = state += 0x9E37_79B9_7F4A_7C15;
            mixed = (mixed ^ (mixed >> 30)) * 0xBF58_476D_1CE4_E5B9;
            mixed = (mixed ^ (mixed >> 27)) * 0x94D0_49BB_1331_11EB;
            return (int)((mixed ^ (mixed >> 31)) % (ulong)count);
        }
    }

    public int Between(int least, int most) => least + Below(most - least + 1);

    /// <summary>Every order of magnitude is as likely as any other.</summary>
    public int Spread(int least, int most) => Math.Clamp((int)(least * Math.Pow((most + 1.0) / least, Share())), least, Math.Max(least, most));

    public double Share() => Below(1000) / 1000.0;

    public bool Chance(int percent) => Below(100) < percent;

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[Below(choices.Count)];

    public T Any<T>()
        where T : struct, Enum => Pick(Enum.GetValues<T>());

    public static T[] Several<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];
}
