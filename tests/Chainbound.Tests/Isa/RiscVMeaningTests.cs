using Chainbound.Binaries;
using Chainbound.Isa;
using Chainbound.Isa.RiscV;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa;

public class RiscVMeaningTests
{
    private const string Program = "int counter; int main(void) { return counter; }";

    private static readonly Register A0 = new(10);
    private static readonly Register A1 = new(11);

    [Theory]
    [InlineData(0x008000EF, "Call")] // jal ra
    [InlineData(0x008002EF, "Call")] // jal t0
    [InlineData(0x0080006F, "Jump")] // j
    [InlineData(0x0080036F, "Jump")] // jal t1
    [InlineData(0x00008067, "Return")] // ret
    [InlineData(0x00028067, "Return")] // jr t0
    [InlineData(0x00008082, "Return")] // c.jr ra
    [InlineData(0x00408067, "IndirectJump")] // jr 4(ra)
    [InlineData(0x00030067, "IndirectJump")] // jr t1
    [InlineData(0x000780E7, "IndirectCall")] // jalr a5
    [InlineData(0x000302E7, "IndirectCall")] // jalr t0, t1
    [InlineData(0x00000073, "Trap")] // ecall
    [InlineData(0x10500073, "Trap")] // wfi
    [InlineData(0x0FF0000F, "Next")] // fence
    [InlineData(0x02208057, "Unsupported")] // vadd.vv
    [InlineData(0x04007053, "Unsupported")] // fadd.h
    [InlineData(0x0AB51533, "Unsupported")] // clmul
    [InlineData(0x00000000, "Invalid")]
    [InlineData(0x00053503, "Invalid")] // ld, on RV32
    [InlineData(0x02051513, "Invalid")] // slli by 32, on RV32
    [InlineData(0x00005053, "Invalid")] // fadd.s with a reserved rounding mode
    public void Control_goes_where_the_calling_convention_says(uint bits, string transfer) => Assert.Equal(transfer, Decode(bits).Transfer.ToString());

    [Fact]
    public void Code_that_is_cut_off_is_invalid()
    {
        var architecture = new RiscVArchitecture(32);
        Assert.Equal(Transfer.Invalid, architecture.Decode(default, []).Transfer);
        Assert.Equal(Transfer.Invalid, architecture.Decode(default, [0x13, 0x05, 0x00]).Transfer);
    }

    [Fact]
    public void Constants_and_copies_are_moves()
    {
        Assert.Equal([Move(Operand.Of(0xFFFF_FFFF))], Decode(0xFFF00513).Effects); // li a0, -1
        Assert.Equal([Move(Operand.Of(0x3000))], Decode(0x00002517).Effects); // auipc a0, 2
        Assert.Equal([Move(A1)], Decode(0x852E).Effects); // c.mv a0, a1
        Assert.Empty(Decode(0x00158013).Effects); // addi zero, a1, 1

        static Effect Move(Operand value) => new Compute(A0, Operator.Move, 32, value, Operand.Of(0));
    }

    [Fact]
    public void A_word_operation_of_RV64_is_a_narrow_one_and_an_extension() => Assert.Equal(
        [new Compute(A0, Operator.Add, 32, A1, Operand.Of(0xFFFF_FFFF)), new Compute(A0, Operator.SignExtend, 64, A0, Operand.Of(32))],
        Decode(0xFFF5851B, 64).Effects); // addiw a0, a1, -1

    [Fact]
    public void A_count_of_trailing_zeros_in_a_word_ignores_the_upper_half() => Assert.Equal(
        [(Operator.ReverseBits, 32), (Operator.CountLeadingZeros, 32)],
        Decode(0x6015951B, 64).Effects.Cast<Compute>().Select(step => (step.Operator, step.Width))); // ctzw a0, a1

    [Fact]
    public void A_counter_is_unknown() => Assert.Equal(A0, Assert.IsType<Unknown>(Assert.Single(Decode(0xC0002573).Effects)).Target);

    [Theory]
    [InlineData(0x0EB55533, "Equal")]
    [InlineData(0x0EB57533, "NotEqual")]
    public void A_conditional_zero_is_a_selection(uint bits, string comparison) => Assert.Equal(
        [new Select(A0, new Condition(Enum.Parse<Operator>(comparison), 32, A1, Operand.Of(0)), Operand.Of(0), A0)],
        Decode(bits).Effects);

    [Fact]
    public void An_entry_has_to_be_code()
    {
        ProgramImage image = ElfReader.Read(Compiler.C(Program, Target.Rv32));
        Architecture architecture = Architectures.For(image);
        ulong main = image.Symbols.Named("main")[0].Address;

        Assert.Equal(main + 4, Entries.Resolve(image, architecture, new SymbolPlace("main", 4), null).Address);
        Assert.Equal(main, Entries.Resolve(image, architecture, new AddressPlace(main), null).Address);
        Assert.Contains("there is no code at 'counter'", Refusal(new SymbolPlace("counter")));
        Assert.Contains("is a source line", Refusal(new LinePlace("program.c", 1)));

        string Refusal(Place place) => Assert.Throws<ChainboundException>(() => Entries.Resolve(image, architecture, place, null)).Message;
    }

    [Fact]
    public void Another_machine_is_named()
    {
        var image = new ProgramImage("host.elf", 62, 64, 0, [], new SymbolTable([]));
        Assert.StartsWith("host.elf: error: this program is built for x86-64", Assert.Throws<ChainboundException>(() => Architectures.For(image)).Message);
    }

    private static Instruction Decode(uint bits, int width = 32) => new RiscVArchitecture(width).Decode(new CodeAddress(0x1000), BitConverter.GetBytes(bits));
}
