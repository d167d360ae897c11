using System.Runtime.Versioning;
using Chainbound.Model;
using Chainbound.Reports;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Reports;

[UnsupportedOSPlatform("windows")]
public sealed class AtomicFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_reader_of_the_old_file_never_sees_part_of_the_new_one()
    {
        string path = scratch.Write("out.csv", "old");
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));

        AtomicFile.Write(path, "µ");

        Assert.Equal("old", reader.ReadToEnd());
        Assert.Equal([0xC2, 0xB5], File.ReadAllBytes(path));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
        Assert.Equal([path], Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Fact]
    public void A_link_stays_a_link()
    {
        string target = scratch.Write("target", "old");
        File.CreateSymbolicLink(scratch.PathOf("link"), "target");

        AtomicFile.Write(scratch.PathOf("link"), "new");

        Assert.Equal(("new", "target"), (File.ReadAllText(target), new FileInfo(scratch.PathOf("link")).LinkTarget));
    }

    [Fact]
    public async Task A_pipe_is_written_and_not_replaced()
    {
        string pipe = scratch.PathOf("pipe");
        Tool.Check("mkfifo", [pipe]);
        Task<string> read = Task.Run(() => Tool.Check("timeout", ["60", "cat", pipe]));

        AtomicFile.Write(pipe, "through");

        Assert.Equal("through", await read);
        Tool.Check("test", ["-p", pipe]);
    }

    [Theory]
    [InlineData("kept", "it exists already")]
    [InlineData("absent/file", "does not exist")]
    [InlineData(".", "not the name of a file")]
    public void A_file_that_cannot_be_written_changes_nothing(string name, string reason)
    {
        string kept = scratch.Write("kept", "old");

        ChainboundException failure = Assert.Throws<ChainboundException>(() => AtomicFile.Write(scratch.PathOf(name), "new", overwrite: false));

        Assert.Contains(reason, failure.Message, StringComparison.Ordinal);
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(scratch.Folder), path => path == kept)));
    }
}
