using static Chainbound.Isa.Arm.Encodings.Encoding;

namespace Chainbound.Isa.Arm.Encodings;

/// <summary>The rows for hints and barriers, which every instruction set numbers alike.</summary>
internal static class Hints
{
    public static Encoding[] Of(string before, string after) =>
    [
        NoEffect($"{before} 0001 {after}", "yield"),
        Trap($"{before} 0010 {after}", "wfe"),
        Trap($"{before} 0011 {after}", "wfi"),
        NoEffect($"{before} 0100 {after}", "sev"),
        NoEffect($"{before} 0101 {after}", "sevl"),
    ];

    /// <summary>The machine that is modelled finishes each access in order, so a barrier has nothing to wait for.</summary>
    public static Encoding[] Barriers(string before, string clearExclusive) =>
    [
        NoEffect($"{before} {clearExclusive} 1111", "clrex"),
        NoEffect($"{before} 0100 ----", "dsb"),
        NoEffect($"{before} 0101 ----", "dmb"),
        NoEffect($"{before} 0110 ----", "isb"),
    ];
}
