namespace Chainbound.Campaign.Machine;

/// <summary>Where things lie in every generated program, so that a platform can put regions over them.</summary>
internal static class Layout
{
    public const uint Code = 0x1_0000;

    /// <summary>Read-only: an array of <see cref="ArraySize"/> bytes, then tables.</summary>
    public const uint Constants = 0x18_0000;

    /// <summary>Writable: the inputs, the variables, two pointers, the array, then tables.</summary>
    public const uint Data = 0x20_0000;
    public const uint DataSize = 0x8000;
    public const uint Inputs = Data;
    public const uint Variables = Data + 0x100;
    public const uint Pointers = Data + 0x200;
    public const uint Array = Data + 0x1000;
    public const int ArraySize = 0x4000;
    public const int VariableStride = 16;

    /// <summary>A stack frame holds saved registers, loop counters, and then local data.</summary>
    public const int FrameCounters = 64;
    public const int FrameLocals = 80;
    public const int LocalsSize = 128;
    public const int FrameSize = FrameLocals + LocalsSize;
}
