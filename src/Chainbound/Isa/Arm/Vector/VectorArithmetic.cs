using Chainbound.Isa.SoftFloat;
using static Chainbound.Isa.Arm.EffectBuilder;

namespace Chainbound.Isa.Arm.Vector;

/// <summary>The shapes of lane-by-lane instructions. Lanes have 8 x 2^z bits, and an encoding with V allows 64.</summary>
internal static class VectorArithmetic
{
    public static Action<Translation> Same(LaneOperation operation) => code =>
    {
        int bits = BitsOf(code);
        Register[] target = code.Vector('d');
        operation.Emit(code, target, bits, new(code.Vector('n'), bits), new(code.Flag('E') ? Element(code, target.Length) : code.Vector('m').Operands(), bits));
    };

    public static Action<Translation> Unary(LaneOperation operation) => code =>
        operation.Emit(code, code.Vector('d'), BitsOf(code), new(code.Vector('m'), BitsOf(code)), null);

    /// <summary>Doubles the lanes. With W, the first operand is wide already.</summary>
    public static Action<Translation> Widening(LaneOperation operation) => code =>
    {
        int bits = BitsOf(code);
        Lanes first = code.Flag('W') ? new(code.Quad('n'), 2 * bits) : new(code.Double('n'), bits);
        operation.Emit(code, code.Quad('d'), 2 * bits, first, new(code.Flag('E') ? Element(code, 2) : code.Double('m').Operands(), bits));
    };

    /// <summary>Halves the lanes of m, or of n and m.</summary>
    public static Action<Translation> Narrowing(LaneOperation operation) => code =>
    {
        int bits = BitsOf(code);
        Lanes last = new(code.Quad('m'), 2 * bits);
        bool unary = code.Field('n') is null;
        operation.Emit(code, code.Double('d'), bits, unary ? last : new(code.Quad('n'), 2 * bits), unary ? null : last);
    };

    /// <summary>Combines neighbouring lanes of n and then of m.</summary>
    public static Action<Translation> Pairwise(LaneOperation operation) => code =>
    {
        int bits = BitsOf(code);
        Operand[] both = [.. code.Double('n').Operands(), .. code.Double('m').Operands()];
        Lanes Every(int parity) => new(Permutations.Gather(code, both, bits, 2, lane => (2 * lane) + parity), bits);
        operation.Emit(code, code.Double('d'), bits, Every(0), Every(1));
    };

    /// <summary>Adds neighbouring lanes of m into lanes twice as wide.</summary>
    public static Action<Translation> PairwiseLong(bool accumulates) => code =>
    {
        int bits = BitsOf(code);
        var sum = new LaneOperation(lane => lane.Old + (lane.First >> bits) + Lanes.Get((ulong)lane.Pattern, 0, bits, lane.Signed), accumulates);
        sum.Emit(code, code.Vector('d'), 2 * bits, new(code.Vector('m'), 2 * bits), null);
    };

    /// <summary>
    /// Field i holds both the size of the lanes, in its highest set bit, and the count.
    /// The second operand is that count, negative for a right shift.
    /// </summary>
    public static Action<Translation> Shift(LaneOperation operation, bool left = false, int sourceScale = 1, int targetScale = 1) => code =>
    {
        int encoded = (code['L'] << 6) | code['i'];
        int bits = 1 << int.Log2(encoded | 8);
        int count = left ? encoded - bits : encoded - (2 * bits);
        code.Require(encoded >= 8);
        code.Mnemonic = targetScale == 2 && count == 0 ? "vmovl" : code.Mnemonic;
        Register[] Side(char name, int scale) => sourceScale == targetScale ? code.Vector(name) : scale == 2 ? code.Quad(name) : code.Double(name);
        LaneOperation counted = operation with { Function = lane => operation.Function(lane with { Second = count }) };
        counted.Emit(code, Side('d', targetScale), bits * targetScale, new(Side('m', sourceScale), bits * sourceScale), null);
    };

    public static void ShiftByLaneWidth(Translation code) =>
        new LaneOperation(lane => lane.First << (lane.Bits / 2)).Emit(code, code.Quad('d'), 2 * BitsOf(code), new(code.Double('m'), BitsOf(code)), null);

    /// <summary>Sets each word of d from the same words of n, m and d.</summary>
    public static Action<Translation> Bitwise(Func<Translation, Operand, Operand, Operand, Operand> function) => code =>
    {
        Register[] target = code.Vector('d');
        code.SetEach(target, index => function(code, code.Vector('n')[index], code.Vector('m')[index], target[index]));
    };

    /// <summary>Field c says where the byte i goes in a lane and what fills the rest, and O inverts it.</summary>
    public static void Immediate(Translation code)
    {
        (int mode, long value, bool inverts) = (code['c'], code['i'], code.Flag('O'));
        bool combines = mode < 12 && mode % 2 == 1;
        code.Require(mode != 15 || !inverts);
        code.Mnemonic = combines ? (inverts ? "vbic" : "vorr") : inverts && mode < 14 ? "vmvn" : "vmov";
        Register[] target = code.Vector('d');
        code.SetEach(target, index =>
        {
            long word = mode switch
            {
                < 8 => value << (mode / 2 * 8),
                < 12 => (value << ((mode & 2) * 4)) * 0x1_0001,
                < 14 => ((value + 1) << ((mode - 11) * 8)) - 1,
                14 when inverts => Enumerable.Range(0, 4).Sum(bit => (((value >> ((4 * (index % 2)) + bit)) & 1) * 0xFF) << (8 * bit)),
                14 => value * 0x0101_0101,
                _ => (long)FloatInstructions.Expand(FloatFormat.Binary32, (int)value),
            };
            Operand constant = Constant(inverts && mode < 14 ? ~word : word);
            return combines ? code.Compute(inverts ? Operator.And : Operator.Or, target[index], constant) : constant;
        });
    }

    /// <summary>To (T) or from integers, or fixed-point numbers with 32 - i bits after the point.</summary>
    public static void Convert(Translation code)
    {
        int scale = 32 - (code.Field('i') ?? 32);
        Func<Lane, Int128> function = code.Flag('T')
            ? lane => FloatUnit.Standard.ToInteger(lane.FirstWord, 32, lane.Signed, Rounding.TowardZero, scale)
            : lane => FloatFormat.Binary32.FromInteger(lane.FirstWord, 32, lane.Signed, Rounding.NearestEven, scale).Bits;
        new LaneOperation(function, Unit: ExecutionUnit.Float).Emit(code, code.Vector('d'), 32, new(code.Vector('m'), 32), null);
    }

    private static int BitsOf(Translation code)
    {
        bool allowed = code['z'] < 3 || code.Flag('V');
        code.Require(allowed);
        return allowed ? 8 << code['z'] : 8;
    }

    /// <summary>With E, the second operand is one halfword or word lane, in every lane.</summary>
    private static Operand[] Element(Translation code, int words)
    {
        code.Require(code['z'] is 1 or 2);
        bool halfword = code['z'] == 1;
        Register holder = ArmRegisters.Word((2 * (halfword ? code['m'] % 8 : code['m'])) + code['M']);
        Operand value = halfword ? Permutations.Spread(code, holder, 16 * (code['m'] / 8), 16) : code.Copy(holder);
        return [.. Enumerable.Repeat(value, words)];
    }
}
