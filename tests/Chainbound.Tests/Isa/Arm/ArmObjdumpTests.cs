using Chainbound.Isa;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa.Arm;

public class ArmObjdumpTests
{
    [Theory]
    [InlineData("-marm -march=armv5te+fp -mfloat-abi=hard", "libc.a")]
    [InlineData("-marm -march=armv5te+fp -mfloat-abi=hard", "libgcc.a")]
    [InlineData("-mthumb -march=armv7ve+simd -mfloat-abi=hard", "libc.a")]
    [InlineData("-mthumb -march=armv8-a+simd -mfloat-abi=hard", "libm.a")]
    [InlineData("-mthumb -mcpu=cortex-r5 -mfloat-abi=soft", "libgcc.a")]
    public void A_library_decodes_as_objdump_lists_it(string flags, string library)
    {
        using var scratch = new Scratch();
        string linked = scratch.PathOf("library.elf");
        string archive = Compiler.Library(Target.Arm(flags), library);
        Tool.Check("arm-none-eabi-ld",
            ["-S", "-z", "muldefs", "--unresolved-symbols=ignore-all", "--noinhibit-exec", "--whole-archive", archive, "-o", linked]);

        (Listed Listed, Instruction Decoded)[] code = [.. ArmListing.Decode(ArmListing.Of(linked))];

        // The unwinder saves the registers of coprocessors that are long gone.
        AssertAgree(code.Where(line => line.Decoded.Mnemonic != "coprocessor instruction"));
        Assert.InRange(code.Count(line => line.Decoded.Transfer == Transfer.Unsupported), 0, 60);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Whatever_the_tables_accept_has_the_name_and_target_that_objdump_gives(bool thumb)
    {
        IEnumerable<Sample> samples = Sample.FromTables(thumb, each: 8, new Random(2))
            .Where(sample => sample.Decode(0) is { Transfer: not (Transfer.Invalid or Transfer.Unsupported), Mnemonic: not ['i', 't', ..] });
        using var scratch = new Scratch();
        scratch.Write("samples.s",
            $".syntax unified; .arch armv8-a; .{(thumb ? "thumb" : "arm")}\n" + string.Concat(samples.Select(sample => $"{sample.Directive}; .balign 4\n")));
        Tool.Check("arm-none-eabi-as", ["samples.s", "-o", "samples.o"], scratch.Folder);

        AssertAgree(ArmListing.Decode(ArmListing.Of(scratch.PathOf("samples.o"))));
    }

    private static void AssertAgree(IEnumerable<(Listed Listed, Instruction Decoded)> code)
    {
        var judged = code.Select(line =>
            (Names: (line.Listed.Mnemonic, line.Decoded.Mnemonic), Fault: ArmListing.Disagreement(line.Listed, line.Decoded))).ToList();
        string?[] faults = [.. judged.Where(line => line.Fault is not null).DistinctBy(line => line.Names).Select(line => line.Fault)];
        Assert.True(faults.Length == 0, string.Join('\n', faults.Take(60)));
        Assert.InRange(judged.Count, 2_000, int.MaxValue);
    }
}
