namespace Chainbound.Isa.Arm.Vector;

/// <summary>Words, seen as lanes of so many bits.</summary>
internal readonly record struct Lanes(Operand[] Words, int Bits)
{
    public Lanes(Register[] words, int bits)
        : this(words.Operands(), bits)
    {
    }

    public static Int128 Get(ulong chunk, int index, int bits, bool signed)
    {
        ulong top = chunk << (64 - (bits * (index + 1)));
        return signed ? unchecked((long)top) >> (64 - bits) : top >> (64 - bits);
    }
}

/// <summary>The exact values in one lane of the operands and of the target, whose lanes have so many bits.</summary>
internal readonly record struct Lane(Int128 First, Int128 Second, Int128 Old, int Bits, bool Signed)
{
    public ulong FirstWord => unchecked((uint)First);

    public ulong SecondWord => unchecked((uint)Second);

    public ulong OldWord => unchecked((uint)Old);

    /// <summary>The first operand's bits, whatever its sign.</summary>
    public Int128 Pattern => First & Ones;

    public Int128 Ones => (Int128.One << Bits) - 1;

    public static Int128 Mask(bool holds) => holds ? -1 : 0;

    public Int128 Saturate(Int128 value) => Signed ? Int128.Clamp(value, ~(Ones >> 1), Ones >> 1) : Int128.Clamp(value, 0, Ones);

    /// <summary>The first operand shifted by the second's signed low byte; a negative count shifts right.</summary>
    public Int128 Shifted(bool rounds = false)
    {
        int count = Math.Clamp((int)unchecked((sbyte)Second), -65, 64);
        return count >= 0 ? First << count : (First + (rounds ? Int128.One << (-count - 1) : 0)) >> -count;
    }

    /// <summary>Where the first operand is shifted into the old value, the bits that it does not reach stay.</summary>
    public Int128 Inserted() => (this with { First = Pattern }).Shifted() | (Old & ~(this with { First = Ones }).Shifted());
}

/// <summary>What a vector instruction does in each lane; the result wraps. Field U makes the operands unsigned.</summary>
/// <param name="Function">Gives the result.</param>
/// <param name="Accumulates">Whether it uses the target's old value.</param>
/// <param name="OnWords">The same operation on lanes of a word, which the value analysis can follow for inexact operands too.</param>
/// <param name="Unit">Which latency it has.</param>
internal sealed record LaneOperation(Func<Lane, Int128> Function, bool Accumulates = false, Operator? OnWords = null, ExecutionUnit Unit = ExecutionUnit.Simple)
{
    /// <summary>Works in steps of one word of the narrowest operand, which is two words of a wider one.</summary>
    public void Emit(Translation code, Register[] target, int targetBits, Lanes first, Lanes? second)
    {
        code.Unit = Unit;
        int secondBits = second?.Bits ?? first.Bits;
        if (OnWords is { } operation && second is { } right && (targetBits, first.Bits, secondBits) == (32, 32, 32))
        {
            code.SetEach(target, index => code.Compute(operation, first.Words[index], right.Words[index]));
            return;
        }

        int lanes = Math.Max(1, 32 / Math.Min(targetBits, Math.Min(first.Bits, secondBits)));
        PureFunction function = OnChunks(code.Mnemonic, lanes, targetBits, first.Bits, secondBits, !code.Flag('U'));
        Register[][] parts = [.. target.Chunk(lanes * targetBits / 32)];

        // Every part is computed before any is written, as the target may overlap an operand of another width.
        Operand[] results = [.. parts.Select((_, step) =>
            code.Apply(function, Chunk(first, step), Chunk(second, step), Chunk(Accumulates ? new Lanes(target, targetBits) : null, step)))];
        for (int step = 0; step < parts.Length; step++)
        {
            code.Write(parts[step], results[step]);
        }

        Operand Chunk(Lanes? source, int step) =>
            source is { Words: var words, Bits: var bits } ? code.Read(words.AsSpan(step * lanes * bits / 32, lanes * bits / 32)) : Operand.Of(0);
    }

    private PureFunction OnChunks(string name, int lanes, int bits, int firstBits, int secondBits, bool signed) => new(name, (first, second, old, _) =>
    {
        ulong result = 0;
        for (int index = 0; index < lanes; index++)
        {
            var lane = new Lane(Lanes.Get(first, index, firstBits, signed), Lanes.Get(second, index, secondBits, signed),
                Lanes.Get(old, index, bits, signed), bits, signed);
            result |= (ulong)(Function(lane) & lane.Ones) << (index * bits);
        }

        return result;
    });
}
