using Chainbound.Flow.Values;
using Chainbound.Isa;

namespace Chainbound.Flow.Execution;

/// <summary>A counter of fewer bits than its register: a short integer, an index into a ring, or an int on a 64-bit machine.</summary>
internal readonly record struct Wrapping(int Bits, bool Signed)
{
    /// <summary>Whether each of the values is the extension of its low bits.</summary>
    public bool Holds(Interval range) =>
        Signed ? range.SignedMin >> (Bits - 1) >= -1 && range.SignedMax >> (Bits - 1) <= 0 : range.UnsignedMax >> Bits == 0;

    public Value Apply(Evaluator values, Knowledge path, Value value) => Signed
        ? values.Compute(path, Operator.SignExtend, values.Width, value, Value.Of((ulong)Bits))
        : values.Compute(path, Operator.And, values.Width, value, Value.Of(Interval.MaskOf(Bits)));
}
