namespace Chainbound.Isa.RiscV;

/// <summary>The fields of an instruction's bits.</summary>
internal readonly record struct Word(uint Bits)
{
    public int Destination => Field(7, 5);

    public int Function => Field(12, 3);

    public int Source1 => Field(15, 5);

    public int Source2 => Field(20, 5);

    public int Source3 => Field(27, 5);

    public int Immediate => Signed(Field(20, 12), 12);

    public int UpperImmediate => Field(12, 20) << 12;

    public int StoreOffset => Signed(Field(7, 5) | Field(25, 7, 5), 12);

    public int BranchOffset => Signed(Field(8, 4, 1) | Field(25, 6, 5) | Field(7, 1, 11) | Field(31, 1, 12), 13);

    public int JumpOffset => Signed(Field(21, 10, 1) | Field(20, 1, 11) | Field(12, 8, 12) | Field(31, 1, 20), 21);

    public static int Signed(int value, int bits) => value << (32 - bits) >> (32 - bits);

    /// <summary>The <paramref name="count"/> bits from bit <paramref name="low"/> up, moved to bit <paramref name="to"/>.</summary>
    public int Field(int low, int count, int to = 0) => (int)((Bits >> low) & ((1u << count) - 1)) << to;
}
