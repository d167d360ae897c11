namespace Chainbound.Isa;

/// <summary>A set of registers, one bit for each.</summary>
/// <remarks>It is no <see cref="UInt128"/> because ReadyToRun leaves out every method that passes one, or calls a method that does.</remarks>
internal readonly record struct RegisterSet(ulong Low, ulong High)
{
    public static RegisterSet None => default;

    public static RegisterSet All => ~None;

    public bool IsEmpty => (Low | High) == 0;

    public static RegisterSet operator |(RegisterSet left, RegisterSet right) => new(left.Low | right.Low, left.High | right.High);

    public static RegisterSet operator &(RegisterSet left, RegisterSet right) => new(left.Low & right.Low, left.High & right.High);

    public static RegisterSet operator ~(RegisterSet set) => new(~set.Low, ~set.High);

    public static RegisterSet Of(int index) => index < 64 ? new(1UL << index, 0) : new(0, 1UL << (index - 64));

    public static RegisterSet Range(int first, int count)
    {
        RegisterSet range = None;
        for (int index = first; index < first + count; index++)
        {
            range |= Of(index);
        }

        return range;
    }

    public bool Contains(int index) => Overlaps(Of(index));

    public bool Overlaps(RegisterSet other) => !(this & other).IsEmpty;
}
