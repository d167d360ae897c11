using Chainbound.Binaries;
using Chainbound.Model;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Binaries;

public sealed class RefusalTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(Samples.Gcc32 + " -c main.c -o", "is an object file for RISC-V")]
    [InlineData(Samples.Clang64 + " -nostdlib -fPIC -Wl,-shared main.c -o", "is a shared library")]
    [InlineData("clang --target=riscv64-linux-gnu -mno-relax -fuse-ld=lld -nostdlib -fPIE -pie -Wl,-e,main main.c lib/filter.c -o",
        "is a dynamically linked executable for RISC-V")]
    [InlineData(Samples.GccThumb + " -mbig-endian -nostdlib -Wl,-e,main main.c lib/filter.c -o", "is a big-endian ELF file")]
    [InlineData(Samples.Clang32 + " -w -flto -c main.c -o", "is LLVM bitcode")]
    public void What_a_compiler_makes_instead_of_a_static_executable_is_explained(string command, string finding)
    {
        Samples.Run(command, scratch.PathOf("out"));
        AssertRefused(scratch.PathOf("out"), finding);
    }

    [Theory]
    [InlineData("-O ihex", "is an Intel hex file")]
    [InlineData("-O srec", "is a Motorola S-record file")]
    [InlineData("-O binary", "is not an ELF file")]
    [InlineData("--only-keep-debug", "holds no code")]
    [InlineData("--change-section-address .rodata=0x10004 --change-section-address .text=0x10000", "has both .text and .rodata at 0x10004")]
    public void What_objcopy_makes_of_an_executable_is_explained(string options, string finding)
    {
        Samples.Run($"riscv64-unknown-elf-objcopy {options}", Samples.Build(Samples.Gcc32, "-O2 -g"), scratch.PathOf("out"));
        AssertRefused(scratch.PathOf("out"), finding);
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("!<arch>\n/               0", "is an archive")]
    [InlineData("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "is a Git LFS pointer")]
    [InlineData("MZ\0\0", "is a Windows (PE) program")]
    [InlineData("int main(void) { return 0; }\n", "is text")]
    public void Other_files_are_told_apart(string contents, string finding) => AssertRefused(scratch.Write("task.elf", contents), finding);

    [Fact]
    public void A_directory_is_refused() => AssertRefused(scratch.Folder, "is a directory");

    [Fact]
    public void A_missing_file_is_refused_with_the_name_of_a_similar_one()
    {
        scratch.Write("sense.elf", "");
        Assert.Equal(["did you mean 'sense.elf'?"], AssertRefused(scratch.PathOf("Sence.elf"), "does not exist").Notes);
        AssertRefused(scratch.PathOf("build/sense.elf"), "does not exist");
    }

    [Fact]
    public void A_link_is_followed_and_a_pipe_is_not_opened()
    {
        File.CreateSymbolicLink(scratch.PathOf("link"), Samples.Build(Samples.Gcc32, "-O2 -g"));
        File.CreateSymbolicLink(scratch.PathOf("broken"), "nothing");
        Samples.Run("mkfifo", scratch.PathOf("pipe"));

        Assert.Equal(32, ElfReader.Read(scratch.PathOf("link")).Width);
        AssertRefused(scratch.PathOf("broken"), "does not exist");
        AssertRefused(scratch.PathOf("pipe"), "is empty");
    }

    [Fact]
    public void A_file_past_the_limit_is_refused()
    {
        using (FileStream sparse = File.Create(scratch.PathOf("huge")))
        {
            sparse.SetLength(ElfReader.LargestFile + 1L);
        }

        AssertRefused(scratch.PathOf("huge"), "is larger than the limit of 512 MiB");
    }

    [Fact]
    public void A_file_cut_anywhere_after_its_magic_number_is_called_cut_short()
    {
        byte[] whole = File.ReadAllBytes(Samples.Build(Samples.Gcc64, "-O2 -g"));
        for (int length = 4; length < whole.Length; length += length < 300 ? 1 : 37)
        {
            Assert.Contains($"is cut short: it ends after {length} bytes",
                Assert.Throws<ChainboundException>(() => ElfReader.Parse("cut.elf", whole[..length])).Message, StringComparison.Ordinal);
        }
    }

    private static Diagnostic AssertRefused(string path, string finding)
    {
        var position = new SourcePosition("system.yaml", 7, 14);
        ChainboundException failure = Assert.Throws<ChainboundException>(() => ElfReader.Read(path, position));
        Diagnostic diagnostic = Assert.Single(failure.Diagnostics);
        Assert.Equal((FailureKind.BadInput, position), (failure.Kind, diagnostic.Position));
        Assert.StartsWith($"'{path}' {finding}", diagnostic.Message, StringComparison.Ordinal);
        Assert.NotEmpty(diagnostic.Notes);
        return diagnostic;
    }
}
