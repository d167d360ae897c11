using Chainbound.Isa.Arm.Integer;
using static Chainbound.Isa.Arm.Encodings.Encoding;

namespace Chainbound.Isa.Arm.Encodings;

/// <summary>Thumb's 16-bit instructions.</summary>
internal static class NarrowThumbEncodings
{
    public static Encoding[] All { get; } =
    [
        Process("0001 100 mmm nnn ddd F=1", Opcode.Add),
        Process("0001 101 mmm nnn ddd F=1", Opcode.Sub),
        Process("0001 110 iii nnn ddd F=1", Opcode.Add),
        Process("0001 111 iii nnn ddd F=1", Opcode.Sub),
        Process("000 yy kkkkk mmm ddd F=1", Opcode.Mov),
        Process("0010 0 ddd iiii iiii F=1", Opcode.Mov),
        Process("0010 1 nnn iiii iiii", Opcode.Cmp),
        Process("0011 0 ddd iiii iiii F=1", Opcode.Add),
        Process("0011 1 ddd iiii iiii F=1", Opcode.Sub),

        Process("0100 00 0000 mmm ddd F=1", Opcode.And),
        Process("0100 00 0001 mmm ddd F=1", Opcode.Eor),
        Process("0100 00 001y sss ddd F=1", Opcode.Mov),
        Process("0100 00 0100 sss ddd F=1 y=2", Opcode.Mov),
        Process("0100 00 0101 mmm ddd F=1", Opcode.Adc),
        Process("0100 00 0110 mmm ddd F=1", Opcode.Sbc),
        Process("0100 00 0111 sss ddd F=1 y=3", Opcode.Mov),
        Process("0100 00 1000 mmm nnn", Opcode.Tst),
        Process("0100 00 1001 nnn ddd F=1", Opcode.Rsb),
        Process("0100 00 1010 mmm nnn", Opcode.Cmp),
        Process("0100 00 1011 mmm nnn", Opcode.Cmn),
        Process("0100 00 1100 mmm ddd F=1", Opcode.Orr),
        new("0100 00 1101 nnn ddd F=1", "mul", Multiplies.Word),
        Process("0100 00 1110 mmm ddd F=1", Opcode.Bic),
        Process("0100 00 1111 mmm ddd F=1", Opcode.Mvn),

        Process("0100 0100 d mmmm ddd", Opcode.Add),
        Process("0100 0101 n mmmm nnn", Opcode.Cmp),
        Process("0100 0110 d mmmm ddd", Opcode.Mov),
        new("0100 0111 0 mmmm 000", "bx", Branches.Exchange),
        new("0100 0111 1 mmmm 000", "blx", Branches.CallRegister),
        Unsupported("0100 0111 0 ---- 100", "bxns"),
        Unsupported("0100 0111 1 ---- 100", "blxns"),

        new("0100 1 ddd iiii iiii n=15 L=1 z=2 Z=2", "", LoadsAndStores.Single),
        new("0101 z11 mmm nnn ddd L=1 X=1", "", LoadsAndStores.Single),
        new("0101 L01 mmm nnn ddd z=1", "", LoadsAndStores.Single),
        new("0101 LB0 mmm nnn ddd", "", LoadsAndStores.Single),
        new("0110 L iiiii nnn ddd z=2 Z=2", "", LoadsAndStores.Single),
        new("0111 L iiiii nnn ddd", "", LoadsAndStores.Single),
        new("1000 L iiiii nnn ddd z=1 Z=1", "", LoadsAndStores.Single),
        new("1001 L ddd iiii iiii n=13 z=2 Z=2", "", LoadsAndStores.Single),

        Process("1010 0 ddd iiii iiii n=15 Z=2", Opcode.Add),
        Process("1010 1 ddd iiii iiii n=13 Z=2", Opcode.Add),
        Process("1011 0000 0 iii iiii d=13 Z=2", Opcode.Add),
        Process("1011 0000 1 iii iiii d=13 Z=2", Opcode.Sub),
        new("1011 00i1 iiiii nnn", "cbz", Branches.OnZero),
        new("1011 10i1 iiiii nnn N=1", "cbnz", Branches.OnZero),
        new("1011 0010 U0 mmm ddd w=16", "", BitFields.Extend),
        new("1011 0010 U1 mmm ddd w=8", "", BitFields.Extend),
        new("1011 010R rrrr rrrr n=13 P=1 W=1", "", LoadsAndStores.Multiple),
        new("1011 110R rrrr rrrr n=13 U=1 W=1 L=1", "", LoadsAndStores.Multiple),
        Unsupported("1011 0110 0101 -000", "setend"),
        NoEffect("1011 0110 0110 0---", "cpsie"),
        NoEffect("1011 0110 0111 0---", "cpsid"),
        new("1011 1010 00 mmm ddd", "rev", BitFields.Unary(Operator.ReverseBytes)),
        new("1011 1010 01 mmm ddd", "rev16", BitFields.ReverseHalves),
        Trap("1011 1010 10-- ----", "hlt"),
        new("1011 1010 11 mmm ddd", "revsh", BitFields.ReverseSignedHalf),
        Trap("1011 1110 ---- ----", "bkpt"),
        .. Hints.Of("1011 1111", "0000"),
        NoEffect("1011 1111 ---- 0000", "nop"),
        new("1011 1111 cccc kkkk", "it", Branches.IfThen),

        new("1100 0 nnn rrrr rrrr U=1 W=1", "", LoadsAndStores.Multiple),
        new("1100 1 nnn rrrr rrrr U=1 L=1", "", LoadsAndStores.Multiple),
        Trap("1101 1110 ---- ----", "udf"),
        Trap("1101 1111 ---- ----", "svc"),
        new("1101 cccc iiii iiii", "b", Branches.NarrowConditional),
        new("1110 0iii iiii iiii", "b", Branches.Narrow),
    ];

    private static Encoding Process(string pattern, Opcode opcode) => new(pattern, "", DataProcessing.Of(opcode));
}
