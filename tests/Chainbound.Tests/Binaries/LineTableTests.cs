using System.Text.RegularExpressions;
using Chainbound.Binaries;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Binaries;

public sealed class LineTableTests
{
    private const string Discarding = "-O2 -g -ffunction-sections -Wl,--gc-sections";

    public static TheoryData<string, string> Builds => new()
    {
        { Samples.Gcc32, "-O0 -g" },
        { Samples.Gcc32, "-O2 -g" },
        { Samples.Gcc32, "-O2 -gdwarf-2" },
        { Samples.Gcc32, "-O2 -gdwarf-4 -gno-as-loc-support" },
        { Samples.Gcc32, "-O2 -g -flto" },
        { Samples.Gcc32, "-O2 -g -Wl,--compress-debug-sections=zlib-gnu" },
        { Samples.Gcc64, "-O2 -gdwarf-4 -Wl,--compress-debug-sections=zlib-gabi" },
        { Samples.Gcc64, "-O2 -g -gdwarf64" },
        { Samples.GccThumb, "-O2 -g" },
        { Samples.GccThumb, "-Os -gdwarf-3" },
        { Samples.Clang32, "-O2 -g" },
        { Samples.Clang32, "-O2 -gdwarf-2 -Wl,--compress-debug-sections=zlib" },
        { Samples.Clang64, "-O2 -g -gdwarf64 -ffunction-sections" },
        { Samples.Clang64, "-O1 -gdwarf-4 -gdwarf64" },
        { Samples.ClangThumb, "-O2 -g" },
        { Samples.ClangThumb, "-O2 -gdwarf-3 -ffunction-sections" },
    };

    [Theory]
    [MemberData(nameof(Builds))]
    public void Rows_are_those_that_dwarfdump_lists(string compiler, string options)
    {
        string path = Samples.Build(compiler, options);
        MatchCollection listed = Regex.Matches(Samples.Run("llvm-dwarfdump --debug-line", path),
            @"^0x(\w{16}) +(\d+) +(\d+) +\d+ +\d+ +(\d+)(.*)", RegexOptions.Multiline);
        string[] expected = [.. listed.Zip(listed.Skip(1)).Where(pair => !pair.First.Value.Contains("end_sequence", StringComparison.Ordinal))
            .OrderBy(pair => Samples.Hex(pair.First.Groups[1].Value))
            .Select(pair => $"{pair.First.Groups[1]}-{pair.Second.Groups[1]} {pair.First.Groups[2]}:{pair.First.Groups[3]} {pair.First.Groups[4]} "
                + pair.First.Value.Contains("is_stmt", StringComparison.Ordinal))];

        Assert.NotEmpty(expected);
        Assert.Equal(expected,
            ElfReader.Read(path).Lines.Rows.Select(row => $"{row.Address:x16}-{row.End:x16} {row.Line}:{row.Column} {row.Discriminator} {row.IsStatement}"));
    }

    [Theory]
    [MemberData(nameof(Builds))]
    public void Each_address_has_the_file_line_and_inlined_calls_that_the_symbolizer_gives(string compiler, string options)
    {
        ProgramImage image = ElfReader.Read(Samples.Build(compiler, options));
        ulong[] addresses = [.. CodeOf(image)];
        string[] answers = Samples.Run("llvm-symbolizer --functions=short -e", [image.Path, .. addresses.Select(address => $"0x{address:x}")]).Split("\n\n");

        Assert.Contains(image.Lines.InlinedCalls, call => call is { Function: "clamp", Depth: > 0 });
        Assert.All(addresses.Zip(answers), pair =>
        {
            // The answer is a function and a place for each frame, innermost first.
            string[] frames = pair.Second.Split('\n');
            Assert.Equal(Regex.IsMatch(frames[1], @":0:\d+$") ? null : frames[1], image.Lines.At(pair.First) is { } line ? Spell(line) : null);
            Assert.Equal(
                Enumerable.Range(1, (frames.Length / 2) - 1).Select(caller => $"{frames[(2 * caller) - 2]} at {frames[(2 * caller) + 1]}"),
                image.Lines.InlinedAt(pair.First).Select(call => $"{call.Function} at {Spell(call.CallSite)}"));
        });
    }

    [Theory]
    [InlineData(Samples.Gcc32, "")]
    [InlineData(Samples.GccThumb, "")]
    [InlineData(Samples.GccThumb, "-gdwarf-4")]
    [InlineData(Samples.Clang64, "")]
    [InlineData(Samples.ClangThumb, "-gdwarf-4")]
    public void Discarded_code_leaves_no_trace_even_where_the_program_starts_at_address_zero(string compiler, string version)
    {
        ProgramImage high = ElfReader.Read(Samples.Build(compiler, $"{Discarding} {version} -Wl,-Ttext=0x40000,-Tdata=0x80000"));
        ProgramImage low = ElfReader.Read(Samples.Build(compiler, $"{Discarding} {version} -Wl,-Ttext=0,-Tdata=0x80000"));

        Assert.Empty(low.Symbols.Named("unused"));
        Assert.NotNull(low.Lines.At(0));
        Assert.DoesNotContain(low.Lines.Rows, row => row.Line >= Samples.FirstUnusedLine);
        Assert.Equal(high.Lines.Rows.Select(row => (row.File, row.Line)).Distinct(), low.Lines.Rows.Select(row => (row.File, row.Line)).Distinct());
        Assert.Equal(high.Lines.InlinedCalls.Select(call => call.CallSite).Distinct(), low.Lines.InlinedCalls.Select(call => call.CallSite).Distinct());
    }

    [Fact]
    public void Code_that_two_folded_functions_share_has_no_line()
    {
        using var scratch = new Scratch();
        string source = scratch.Write(
            "twins.c", "int left(int a) { return a * 3; }\nint right(int a) { return a * 3; }\nint main(void) { return left(1) + right(2); }\n");
        Samples.Run(Samples.ClangThumb + " -g -ffunction-sections -nostdlib -Wl,-e,main,--icf=all -o", scratch.PathOf("twins.elf"), source);
        ProgramImage image = ElfReader.Read(scratch.PathOf("twins.elf"));

        Assert.Equal(image.Symbols.Named("left")[0].Address, image.Symbols.Named("right")[0].Address);
        Assert.Null(image.Lines.At(image.Symbols.Named("right")[0].Address));
        Assert.Equal("twins.c:3", image.Lines.At(image.Symbols.Named("main")[0].Address)?.ToString());
    }

    [Fact]
    public void A_program_without_debug_data_says_so()
    {
        LineTable lines = ElfReader.Read(Samples.Build(Samples.Gcc32, "-O2 -s")).Lines;

        Assert.Empty(lines.Rows);
        Assert.Contains("compile it with -g", lines.Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, "-O2 -g", "is damaged (.debug_line ends too early)")]
    [InlineData(4, "-O2 -g", "claims to be DWARF 32639")]
    [InlineData(0, "-O2 -g -Wl,--compress-debug-sections=zlib-gabi", "is not compressed with zlib")]
    [InlineData(40, "-O2 -g -Wl,--compress-debug-sections=zlib-gabi", "is damaged")]
    public void Bad_debug_data_gives_an_empty_table_and_the_reason(int offset, string options, string reason)
    {
        byte[] bytes = File.ReadAllBytes(Samples.Build(Samples.Gcc32, options));
        bytes.AsSpan((int)new ElfFile(bytes).Sections.Single(header => header.Name == ".debug_line").Offset + offset, 2).Fill(0x7F);
        LineTable lines = ElfReader.Parse("bad.elf", bytes).Lines;

        Assert.Empty(lines.Rows);
        Assert.Contains(reason, lines.Problem, StringComparison.Ordinal);
    }

    private static string Spell(SourceLine line) => $"{line.File}:{line.Line}:{line.Column}";

    private static IEnumerable<ulong> CodeOf(ProgramImage image) => image.Symbols.All.Where(symbol => symbol.Kind == SymbolKind.Function)
        .SelectMany(function => Enumerable.Range(0, (int)function.Size / 2).Select(half => function.Address + (2 * (ulong)half))).Distinct();
}
