using Chainbound.Isa.Arm.Vector;
using Chainbound.Isa.SoftFloat;
using static Chainbound.Isa.Arm.Encodings.Encoding;
using static Chainbound.Isa.Arm.Vector.VectorArithmetic;

namespace Chainbound.Isa.Arm.Encodings;

/// <summary>Advanced SIMD (NEON), in its A32 form.</summary>
internal static class VectorEncodings
{
    private const string Other = "vector instruction";

    private static readonly LaneOperation Add = new(lane => lane.First + lane.Second, OnWords: Operator.Add);
    private static readonly LaneOperation Subtract = new(lane => lane.First - lane.Second, OnWords: Operator.Subtract);
    private static readonly LaneOperation Multiply = new(lane => lane.First * lane.Second, OnWords: Operator.Multiply, Unit: ExecutionUnit.Multiply);
    private static readonly LaneOperation AddProduct = new(lane => lane.Old + (lane.First * lane.Second), Accumulates: true, Unit: ExecutionUnit.Multiply);
    private static readonly LaneOperation SubtractProduct = new(lane => lane.Old - (lane.First * lane.Second), Accumulates: true, Unit: ExecutionUnit.Multiply);
    private static readonly LaneOperation Fraction = new(lane => lane.Saturate((lane.First * lane.Second) >> (lane.Bits - 1)), Unit: ExecutionUnit.Multiply);
    private static readonly LaneOperation RoundedFraction =
        new(lane => lane.Saturate((((lane.First * lane.Second) >> (lane.Bits - 2)) + 1) >> 1), Unit: ExecutionUnit.Multiply);

    private static readonly LaneOperation Distance = new(lane => Int128.Abs(lane.First - lane.Second));
    private static readonly LaneOperation AddDistance = new(lane => lane.Old + Int128.Abs(lane.First - lane.Second), Accumulates: true);
    private static readonly LaneOperation Greatest = new(lane => Int128.Max(lane.First, lane.Second));
    private static readonly LaneOperation Least = new(lane => Int128.Min(lane.First, lane.Second));
    private static readonly LaneOperation Shifted = new(lane => lane.Shifted());
    private static readonly LaneOperation ShiftedAndRounded = new(lane => lane.Shifted(rounds: true));
    private static readonly LaneOperation FloatAdd = Float((unit, n, m, _) => unit.Add(n, m));
    private static readonly LaneOperation FloatMultiply = Float((unit, n, m, _) => unit.Multiply(n, m));
    private static readonly LaneOperation FloatAddProduct = Float((unit, n, m, d) => unit.Add(d, unit.Multiply(n, m)), accumulates: true);
    private static readonly LaneOperation FloatSubtractProduct = Float((unit, n, m, d) => unit.Add(d, unit.Negate(unit.Multiply(n, m))), accumulates: true);
    private static readonly LaneOperation FloatGreatest = Float((unit, n, m, _) => unit.Extreme(n, m, greater: true, prefersNumber: false));
    private static readonly LaneOperation FloatLeast = Float((unit, n, m, _) => unit.Extreme(n, m, greater: false, prefersNumber: false));

    public static Encoding[] Processing { get; } =
        [.. SameLength(), .. FloatingPoint(), .. Shifts(), .. TwoRegisters(), .. OtherLengths(), Unsupported("-", Other)];

    public static Encoding[] Memory { get; } =
    [
        new("1111 0100 0DL0 nnnn dddd 0111 zzaa mmmm r=1", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 1010 zzaa mmmm r=2", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0110 zzaa mmmm r=3", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0010 zzaa mmmm r=4", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 1000 zzaa mmmm r=1 e=1 s=1", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 1001 zzaa mmmm r=1 e=1 s=2", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0011 zzaa mmmm r=2 e=1 s=2", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0100 zzaa mmmm r=1 e=2 s=1", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0101 zzaa mmmm r=1 e=2 s=2", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0000 zzaa mmmm r=1 e=3 s=1", "", VectorMemory.Registers),
        new("1111 0100 0DL0 nnnn dddd 0001 zzaa mmmm r=1 e=3 s=2", "", VectorMemory.Registers),
        new("1111 0100 1D10 nnnn dddd 11ee zzTa mmmm L=1", "", VectorMemory.AllLanes),
        new("1111 0100 1DL0 nnnn dddd zzee aaaa mmmm", "", VectorMemory.OneLane),
    ];

    private static Encoding[] SameLength() =>
    [
        new("1111 001U 0Dzz nnnn dddd 0000 NQM0 mmmm", "vhadd", Same(new(lane => (lane.First + lane.Second) >> 1))),
        new("1111 001U 0Dzz nnnn dddd 0000 NQM1 mmmm V=1", "vqadd", Same(new(lane => lane.Saturate(lane.First + lane.Second)))),
        new("1111 001U 0Dzz nnnn dddd 0001 NQM0 mmmm", "vrhadd", Same(new(lane => (lane.First + lane.Second + 1) >> 1))),
        new("1111 0010 0D00 nnnn dddd 0001 NQM1 mmmm", "vand", Bitwise((code, n, m, _) => code.Compute(Operator.And, n, m))),
        new("1111 0010 0D01 nnnn dddd 0001 NQM1 mmmm", "vbic", Bitwise((code, n, m, _) => code.Compute(Operator.And, n, code.Not(m)))),
        new("1111 0010 0D10 nnnn dddd 0001 NQM1 mmmm", "vorr", Bitwise((code, n, m, _) => n == m ? n : code.Or(n, m))),
        new("1111 0010 0D11 nnnn dddd 0001 NQM1 mmmm", "vorn", Bitwise((code, n, m, _) => code.Or(n, code.Not(m)))),
        new("1111 0011 0D00 nnnn dddd 0001 NQM1 mmmm", "veor", Bitwise((code, n, m, _) => code.Compute(Operator.Xor, n, m))),
        new("1111 0011 0D01 nnnn dddd 0001 NQM1 mmmm", "vbsl", Bitwise((code, n, m, d) => Blend(code, d, n, m))),
        new("1111 0011 0D10 nnnn dddd 0001 NQM1 mmmm", "vbit", Bitwise((code, n, m, d) => Blend(code, m, n, d))),
        new("1111 0011 0D11 nnnn dddd 0001 NQM1 mmmm", "vbif", Bitwise((code, n, m, d) => Blend(code, m, d, n))),
        new("1111 001U 0Dzz nnnn dddd 0010 NQM0 mmmm", "vhsub", Same(new(lane => (lane.First - lane.Second) >> 1))),
        new("1111 001U 0Dzz nnnn dddd 0010 NQM1 mmmm V=1", "vqsub", Same(new(lane => lane.Saturate(lane.First - lane.Second)))),
        new("1111 001U 0Dzz nnnn dddd 0011 NQM0 mmmm", "vcgt", Same(new(lane => Lane.Mask(lane.First > lane.Second)))),
        new("1111 001U 0Dzz nnnn dddd 0011 NQM1 mmmm", "vcge", Same(new(lane => Lane.Mask(lane.First >= lane.Second)))),

        // These shift the register that is usually the second operand.
        new("1111 001U 0Dzz mmmm dddd 0100 MQN0 nnnn V=1", "vshl", Same(Shifted)),
        new("1111 001U 0Dzz mmmm dddd 0101 MQN0 nnnn V=1", "vrshl", Same(ShiftedAndRounded)),
        new("1111 001U 0Dzz nnnn dddd 0110 NQM0 mmmm", "vmax", Same(Greatest)),
        new("1111 001U 0Dzz nnnn dddd 0110 NQM1 mmmm", "vmin", Same(Least)),
        new("1111 001U 0Dzz nnnn dddd 0111 NQM0 mmmm", "vabd", Same(Distance)),
        new("1111 001U 0Dzz nnnn dddd 0111 NQM1 mmmm", "vaba", Same(AddDistance)),
        new("1111 0010 0Dzz nnnn dddd 1000 NQM0 mmmm V=1", "vadd", Same(Add)),
        new("1111 0011 0Dzz nnnn dddd 1000 NQM0 mmmm V=1", "vsub", Same(Subtract)),
        new("1111 0010 0Dzz nnnn dddd 1000 NQM1 mmmm", "vtst", Same(new(lane => Lane.Mask((lane.First & lane.Second) != 0)))),
        new("1111 0011 0Dzz nnnn dddd 1000 NQM1 mmmm", "vceq", Same(new(lane => Lane.Mask(lane.First == lane.Second)))),
        new("1111 0010 0Dzz nnnn dddd 1001 NQM0 mmmm", "vmla", Same(AddProduct)),
        new("1111 0011 0Dzz nnnn dddd 1001 NQM0 mmmm", "vmls", Same(SubtractProduct)),
        new("1111 0010 0Dzz nnnn dddd 1001 NQM1 mmmm", "vmul", Same(Multiply)),
        new("1111 001U 0Dzz nnnn dddd 1010 N0M0 mmmm", "vpmax", Pairwise(Greatest)),
        new("1111 001U 0Dzz nnnn dddd 1010 N0M1 mmmm", "vpmin", Pairwise(Least)),
        new("1111 0010 0Dzz nnnn dddd 1011 N0M1 mmmm", "vpadd", Pairwise(Add)),
        Invalid("1111 001- 0-00 ---- ---- 1011 ---0 ----"),
        new("1111 0010 0Dzz nnnn dddd 1011 NQM0 mmmm", "vqdmulh", Same(Fraction)),
        new("1111 0011 0Dzz nnnn dddd 1011 NQM0 mmmm", "vqrdmulh", Same(RoundedFraction)),
    ];

    private static Encoding[] FloatingPoint() =>
    [
        new("1111 0010 0D00 nnnn dddd 1100 NQM1 mmmm z=2", "vfma", Same(Float((unit, n, m, d) => unit.MultiplyAdd(n, m, d), accumulates: true))),
        new("1111 0010 0D10 nnnn dddd 1100 NQM1 mmmm z=2", "vfms", Same(Float((unit, n, m, d) => unit.MultiplyAdd(unit.Negate(n), m, d), accumulates: true))),
        new("1111 0010 0D00 nnnn dddd 1101 NQM0 mmmm z=2", "vadd", Same(FloatAdd)),
        new("1111 0010 0D10 nnnn dddd 1101 NQM0 mmmm z=2", "vsub", Same(Float((unit, n, m, _) => unit.Subtract(n, m)))),
        new("1111 0011 0D00 nnnn dddd 1101 N0M0 mmmm z=2", "vpadd", Pairwise(FloatAdd)),
        new("1111 0011 0D10 nnnn dddd 1101 NQM0 mmmm z=2", "vabd", Same(Float((unit, n, m, _) => unit.Format.Magnitude(unit.Subtract(n, m))))),
        new("1111 0010 0D00 nnnn dddd 1101 NQM1 mmmm z=2", "vmla", Same(FloatAddProduct)),
        new("1111 0010 0D10 nnnn dddd 1101 NQM1 mmmm z=2", "vmls", Same(FloatSubtractProduct)),
        new("1111 0011 0D00 nnnn dddd 1101 NQM1 mmmm z=2", "vmul", Same(FloatMultiply)),
        new("1111 0010 0D00 nnnn dddd 1110 NQM0 mmmm z=2", "vceq", Same(Ordered(FloatOrder.Equal, FloatOrder.Equal))),
        new("1111 0011 0D00 nnnn dddd 1110 NQM0 mmmm z=2", "vcge", Same(Ordered(FloatOrder.Equal, FloatOrder.Greater))),
        new("1111 0011 0D10 nnnn dddd 1110 NQM0 mmmm z=2", "vcgt", Same(Ordered(FloatOrder.Greater, FloatOrder.Greater))),
        new("1111 0010 0D00 nnnn dddd 1111 NQM0 mmmm z=2", "vmax", Same(FloatGreatest)),
        new("1111 0010 0D10 nnnn dddd 1111 NQM0 mmmm z=2", "vmin", Same(FloatLeast)),
        new("1111 0011 0D00 nnnn dddd 1111 N0M0 mmmm z=2", "vpmax", Pairwise(FloatGreatest)),
        new("1111 0011 0D10 nnnn dddd 1111 N0M0 mmmm z=2", "vpmin", Pairwise(FloatLeast)),
        new("1111 0011 0D00 nnnn dddd 1111 NQM1 mmmm z=2", "vmaxnm", Same(Float((unit, n, m, _) => unit.Extreme(n, m, greater: true, prefersNumber: true)))),
        new("1111 0011 0D10 nnnn dddd 1111 NQM1 mmmm z=2", "vminnm", Same(Float((unit, n, m, _) => unit.Extreme(n, m, greater: false, prefersNumber: true)))),
        new("1111 001Q 1D10 nnnn dddd 0001 N1M0 mmmm z=2 E=1", "vmla", Same(FloatAddProduct)),
        new("1111 001Q 1D10 nnnn dddd 0101 N1M0 mmmm z=2 E=1", "vmls", Same(FloatSubtractProduct)),
        new("1111 001Q 1D10 nnnn dddd 1001 N1M0 mmmm z=2 E=1", "vmul", Same(FloatMultiply)),
        new("1111 0011 1D11 1001 dddd 0100 0QM0 mmmm z=2", "vcgt", Unary(Ordered(FloatOrder.Greater, FloatOrder.Greater))),
        new("1111 0011 1D11 1001 dddd 0100 1QM0 mmmm z=2", "vcge", Unary(Ordered(FloatOrder.Equal, FloatOrder.Greater))),
        new("1111 0011 1D11 1001 dddd 0101 0QM0 mmmm z=2", "vceq", Unary(Ordered(FloatOrder.Equal, FloatOrder.Equal))),
        new("1111 0011 1D11 1001 dddd 0101 1QM0 mmmm z=2", "vcle", Unary(Ordered(FloatOrder.Less, FloatOrder.Equal))),
        new("1111 0011 1D11 1001 dddd 0110 0QM0 mmmm z=2", "vclt", Unary(Ordered(FloatOrder.Less, FloatOrder.Less))),
        new("1111 0011 1D11 1001 dddd 0111 0QM0 mmmm z=2", "vabs", Unary(new(lane => lane.First & int.MaxValue))),
        new("1111 0011 1D11 1001 dddd 0111 1QM0 mmmm z=2", "vneg", Unary(new(lane => lane.First ^ int.MinValue))),
        new("1111 0011 1D11 1011 dddd 011T UQM0 mmmm", "vcvt", VectorArithmetic.Convert),
        new("1111 001U 1D1i iiii dddd 111T 0QM1 mmmm", "vcvt", VectorArithmetic.Convert),
    ];

    private static Encoding[] Shifts() =>
    [
        new("1111 001i 1D00 0iii dddd cccc 0QO1 iiii", "", Immediate),
        new("1111 001U 1Dii iiii dddd 0000 LQM1 mmmm", "vshr", Shift(Shifted)),
        new("1111 001U 1Dii iiii dddd 0001 LQM1 mmmm", "vsra", Shift(new(lane => lane.Old + lane.Shifted(), Accumulates: true))),
        new("1111 001U 1Dii iiii dddd 0010 LQM1 mmmm", "vrshr", Shift(ShiftedAndRounded)),
        new("1111 001U 1Dii iiii dddd 0011 LQM1 mmmm", "vrsra", Shift(new(lane => lane.Old + lane.Shifted(rounds: true), Accumulates: true))),
        new("1111 0011 1Dii iiii dddd 0100 LQM1 mmmm", "vsri", Shift(new(lane => lane.Inserted(), Accumulates: true))),
        new("1111 0010 1Dii iiii dddd 0101 LQM1 mmmm", "vshl", Shift(Shifted, left: true)),
        new("1111 0011 1Dii iiii dddd 0101 LQM1 mmmm", "vsli", Shift(new(lane => lane.Inserted(), Accumulates: true), left: true)),
        new("1111 001U 1Dii iiii dddd 0111 LQM1 mmmm", "vqshl", Shift(new(lane => lane.Saturate(lane.Shifted())), left: true)),
        new("1111 0010 1Dii iiii dddd 1000 00M1 mmmm", "vshrn", Shift(Shifted, sourceScale: 2)),
        new("1111 0010 1Dii iiii dddd 1000 01M1 mmmm", "vrshrn", Shift(ShiftedAndRounded, sourceScale: 2)),
        new("1111 001U 1Dii iiii dddd 1001 00M1 mmmm", "vqshrn", Shift(new(lane => lane.Saturate(lane.Shifted())), sourceScale: 2)),
        new("1111 001U 1Dii iiii dddd 1001 01M1 mmmm", "vqrshrn", Shift(new(lane => lane.Saturate(lane.Shifted(rounds: true))), sourceScale: 2)),
        new("1111 0011 1Dii iiii dddd 1000 00M1 mmmm", "vqshrun", Shift(new(lane => Int128.Clamp(lane.Shifted(), 0, lane.Ones)), sourceScale: 2)),
        new("1111 0011 1Dii iiii dddd 1000 01M1 mmmm", "vqrshrun", Shift(new(lane => Int128.Clamp(lane.Shifted(rounds: true), 0, lane.Ones)), sourceScale: 2)),
        new("1111 001U 1Dii iiii dddd 1010 00M1 mmmm", "vshll", Shift(Shifted, left: true, targetScale: 2)),
    ];

    private static Encoding[] TwoRegisters() =>
    [
        new("1111 0010 1D11 nnnn dddd iiii NQM0 mmmm", "vext", Permutations.Extract),
        new("1111 0011 1D11 zz00 dddd 0000 0QM0 mmmm w=64", "vrev64", Permutations.Reverse),
        new("1111 0011 1D11 zz00 dddd 0000 1QM0 mmmm w=32", "vrev32", Permutations.Reverse),
        new("1111 0011 1D11 zz00 dddd 0001 0QM0 mmmm w=16", "vrev16", Permutations.Reverse),
        new("1111 0011 1D11 zz00 dddd 0010 UQM0 mmmm", "vpaddl", PairwiseLong(accumulates: false)),
        new("1111 0011 1D11 zz00 dddd 0110 UQM0 mmmm", "vpadal", PairwiseLong(accumulates: true)),
        new("1111 0011 1D11 zz00 dddd 0100 0QM0 mmmm", "vcls",
            Unary(new(lane => Int128.LeadingZeroCount(lane.First ^ (lane.First >> 64)) - (129 - lane.Bits)))),
        new("1111 0011 1D11 zz00 dddd 0100 1QM0 mmmm", "vclz", Unary(new(lane => Int128.LeadingZeroCount(lane.Pattern) - (128 - lane.Bits)))),
        new("1111 0011 1D11 0000 dddd 0101 0QM0 mmmm", "vcnt", Unary(new(lane => Int128.PopCount(lane.Pattern)))),
        new("1111 0011 1D11 0000 dddd 0101 1QM0 mmmm", "vmvn", Bitwise((code, _, m, _) => code.Not(m))),
        new("1111 0011 1D11 zz01 dddd 0000 0QM0 mmmm", "vcgt", Unary(new(lane => Lane.Mask(lane.First > 0)))),
        new("1111 0011 1D11 zz01 dddd 0000 1QM0 mmmm", "vcge", Unary(new(lane => Lane.Mask(lane.First >= 0)))),
        new("1111 0011 1D11 zz01 dddd 0001 0QM0 mmmm", "vceq", Unary(new(lane => Lane.Mask(lane.First == 0)))),
        new("1111 0011 1D11 zz01 dddd 0001 1QM0 mmmm", "vcle", Unary(new(lane => Lane.Mask(lane.First <= 0)))),
        new("1111 0011 1D11 zz01 dddd 0010 0QM0 mmmm", "vclt", Unary(new(lane => Lane.Mask(lane.First < 0)))),
        new("1111 0011 1D11 zz01 dddd 0011 0QM0 mmmm", "vabs", Unary(new(lane => Int128.Abs(lane.First)))),
        new("1111 0011 1D11 zz01 dddd 0011 1QM0 mmmm", "vneg", Unary(new(lane => -lane.First))),
        new("1111 0011 1D11 zz00 dddd 0111 0QM0 mmmm", "vqabs", Unary(new(lane => lane.Saturate(Int128.Abs(lane.First))))),
        new("1111 0011 1D11 zz00 dddd 0111 1QM0 mmmm", "vqneg", Unary(new(lane => lane.Saturate(-lane.First)))),
        new("1111 0011 1D11 0010 dddd 0000 0QM0 mmmm", "vswp", Permutations.Exchange((lane, lanes) => lane + lanes, 2)),
        new("1111 0011 1D11 zz10 dddd 0000 1QM0 mmmm", "vtrn",
            Permutations.Exchange((lane, lanes) => (lane % 2 * lanes) + ((lane % lanes) & ~1) + (lane / lanes), 2)),
        new("1111 0011 1D11 zz10 dddd 0001 0QM0 mmmm", "vuzp", Permutations.Exchange((lane, lanes) => (2 * (lane % lanes)) + (lane / lanes), 4)),
        new("1111 0011 1D11 zz10 dddd 0001 1QM0 mmmm", "vzip", Permutations.Exchange((lane, lanes) => (lane % 2 * lanes) + (lane / 2), 4)),
        new("1111 0011 1D11 zz10 dddd 0010 00M0 mmmm", "vmovn", Narrowing(new(lane => lane.First))),
        new("1111 0011 1D11 zz10 dddd 0010 01M0 mmmm", "vqmovun", Narrowing(new(lane => Int128.Clamp(lane.First, 0, lane.Ones)))),
        new("1111 0011 1D11 zz10 dddd 0010 1UM0 mmmm", "vqmovn", Narrowing(new(lane => lane.Saturate(lane.First)))),
        new("1111 0011 1D11 zz10 dddd 0011 00M0 mmmm", "vshll", ShiftByLaneWidth),
        new("1111 0011 1D11 nnnn dddd 10ll NKM0 mmmm", "", Permutations.LookUp),
        new("1111 0011 1D11 iii1 dddd 1100 0QM0 mmmm w=8", "vdup", Permutations.Duplicate),
        new("1111 0011 1D11 ii10 dddd 1100 0QM0 mmmm w=16", "vdup", Permutations.Duplicate),
        new("1111 0011 1D11 i100 dddd 1100 0QM0 mmmm w=32", "vdup", Permutations.Duplicate),
        Unsupported("1111 0011 1-11 ---- ---- ---- ---0 ----", Other),
    ];

    private static Encoding[] OtherLengths() =>
    [
        new("1111 001U 1Dzz nnnn dddd 0000 N0M0 mmmm", "vaddl", Widening(Add)),
        new("1111 001U 1Dzz nnnn dddd 0001 N0M0 mmmm W=1", "vaddw", Widening(Add)),
        new("1111 001U 1Dzz nnnn dddd 0010 N0M0 mmmm", "vsubl", Widening(Subtract)),
        new("1111 001U 1Dzz nnnn dddd 0011 N0M0 mmmm W=1", "vsubw", Widening(Subtract)),
        new("1111 0010 1Dzz nnnn dddd 0100 N0M0 mmmm", "vaddhn", Narrowing(new(lane => (lane.First + lane.Second) >> lane.Bits))),
        new("1111 0010 1Dzz nnnn dddd 0110 N0M0 mmmm", "vsubhn", Narrowing(new(lane => (lane.First - lane.Second) >> lane.Bits))),
        new("1111 0011 1Dzz nnnn dddd 0100 N0M0 mmmm", "vraddhn", Narrowing(new(lane => (((lane.First + lane.Second) >> (lane.Bits - 1)) + 1) >> 1))),
        new("1111 0011 1Dzz nnnn dddd 0110 N0M0 mmmm", "vrsubhn", Narrowing(new(lane => (((lane.First - lane.Second) >> (lane.Bits - 1)) + 1) >> 1))),
        new("1111 001U 1Dzz nnnn dddd 0101 N0M0 mmmm", "vabal", Widening(AddDistance)),
        new("1111 001U 1Dzz nnnn dddd 0111 N0M0 mmmm", "vabdl", Widening(Distance)),
        new("1111 001U 1Dzz nnnn dddd 1000 N0M0 mmmm", "vmlal", Widening(AddProduct)),
        new("1111 001U 1Dzz nnnn dddd 1010 N0M0 mmmm", "vmlsl", Widening(SubtractProduct)),
        new("1111 001U 1Dzz nnnn dddd 1100 N0M0 mmmm", "vmull", Widening(Multiply)),
        new("1111 001Q 1Dzz nnnn dddd 0000 N1M0 mmmm E=1", "vmla", Same(AddProduct)),
        new("1111 001Q 1Dzz nnnn dddd 0100 N1M0 mmmm E=1", "vmls", Same(SubtractProduct)),
        new("1111 001Q 1Dzz nnnn dddd 1000 N1M0 mmmm E=1", "vmul", Same(Multiply)),
        new("1111 001Q 1Dzz nnnn dddd 1100 N1M0 mmmm E=1", "vqdmulh", Same(Fraction)),
        new("1111 001Q 1Dzz nnnn dddd 1101 N1M0 mmmm E=1", "vqrdmulh", Same(RoundedFraction)),
        new("1111 001U 1Dzz nnnn dddd 0010 N1M0 mmmm E=1", "vmlal", Widening(AddProduct)),
        new("1111 001U 1Dzz nnnn dddd 0110 N1M0 mmmm E=1", "vmlsl", Widening(SubtractProduct)),
        new("1111 001U 1Dzz nnnn dddd 1010 N1M0 mmmm E=1", "vmull", Widening(Multiply)),
    ];

    private static LaneOperation Float(FloatFunction function, bool accumulates = false) =>
        new(lane => function(FloatUnit.Standard, lane.FirstWord, lane.SecondWord, lane.OldWord), accumulates, Unit: ExecutionUnit.Float);

    private static LaneOperation Ordered(FloatOrder least, FloatOrder most) =>
        Float((unit, n, m, _) => unit.Compare(n, m) is var order && order >= least && order <= most ? uint.MaxValue : 0);

    private static Operand Blend(Translation code, Operand mask, Operand whereSet, Operand whereClear) =>
        code.Or(code.Compute(Operator.And, whereSet, mask), code.Compute(Operator.And, whereClear, code.Not(mask)));
}
