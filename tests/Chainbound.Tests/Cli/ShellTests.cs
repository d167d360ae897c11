using Chainbound.Cli;
using Chainbound.Cli.Shell;
using Chainbound.Model;
using Chainbound.Tests.Support;
using static Chainbound.Tests.Cli.CommandLine;

namespace Chainbound.Tests.Cli;

public sealed class ShellTests
{
    [Theory]
    [InlineData("", "no command is given")]
    [InlineData("analyse s.yaml", "did you mean 'analyze'?")]
    [InlineData("analyze", "SYSTEM is missing")]
    [InlineData("init", "ELF is missing")]
    [InlineData("analyze --jsn s.yaml", "did you mean '--json'?")]
    [InlineData("analyze s.yaml t.yaml", "'t.yaml'")]
    [InlineData("analyze s.yaml --method", "--method")]
    [InlineData("analyze s.yaml --method tcs", "did you mean 'tsc'?")]
    [InlineData("analyze @absent", "'@absent' does not exist")]
    public void Wrong_usage_exits_with_2_and_prints_no_result(string line, string message) =>
        Assert.Equal("", Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Exits(2).Complains(message).Output);

    [Fact]
    public void Every_command_has_help_and_the_manual_names_all_its_options()
    {
        string manual = File.ReadAllText(Repository.PathOf("docs/command-line.md"));

        Assert.All(App.Commands(new Terminal(TextWriter.Null, TextWriter.Null), default).Subcommands, command =>
        {
            Run(command.Name, "--help").Exits(0).Prints($"{command.Name} ");
            Assert.All(command.Options.Select(option => option.Name).Append(command.Name), name => Assert.Matches($@"`(chainbound )?{name}\b", manual));
        });
    }

    [Fact]
    public void The_program_prints_the_schema_of_the_repository() =>
        Assert.Equal(File.ReadAllText(Repository.PathOf("schema/chainbound.schema.json")), Run("schema").Exits(0).Output);

    [Fact]
    public void Each_kind_of_failure_has_its_exit_code()
    {
        Run(terminal => App.Fail(new AggregateException(new ChainboundException(FailureKind.Unbounded, new Diagnostic(null, "why"))), terminal)).Exits(3)
            .Complains("why");
        Run(terminal => App.Fail(new InvalidOperationException("oops"), terminal)).Exits(70).Complains("a defect in Chainbound");
        Run(terminal => App.Run(["analyze", Cases.PathOf("fits.yaml")], terminal, new CancellationToken(canceled: true))).Exits(130).Complains("interrupted");
    }

    [Theory]
    [InlineData("xterm", null, true, true, true)]
    [InlineData("xterm", "", true, true, true)]
    [InlineData("xterm", "1", true, false, true)]
    [InlineData("xterm", null, false, false, false)]
    [InlineData("dumb", null, true, false, false)]
    public void Colour_and_progress_need_a_screen(string term, string? noColor, bool screen, bool colours, bool progress)
    {
        ToolResult result = Run(plain =>
        {
            var terminal = Terminal.Detect(plain, screen, screen, name => name == "TERM" ? term : name == "NO_COLOR" ? noColor : null);
            terminal.Line("result", Style.Good);
            terminal.Warn("careful");
            return terminal.WithProgress(status => status is null ? 0 : 1);
        });

        Assert.Equal(colours ? "\u001B[32mresult\u001B[0m\n" : "result\n", result.Output);
        Assert.Equal((colours, progress), (result.Error.Contains("\u001B[33m", StringComparison.Ordinal), result.ExitCode == 1));
    }

    [Fact]
    public void The_status_line_shows_the_latest_report_and_erases_itself()
    {
        using var screen = new StringWriter();
        using (var status = new StatusLine(screen))
        {
            status.Report("task\n'a'");
            status.Draw();
        }

        Assert.EndsWith(" s  task\\u000a'a'\r\u001B[K", screen.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_table_aligns_wide_letters_and_drops_empty_columns()
    {
        var table = new Table(Column.Left("name"), Column.Right("unused"), Column.Right("cycles"));
        table.Add("制动器", null, 1234567);
        table.Add("a", null, null);

        ToolResult result = Run(terminal =>
        {
            table.Print(terminal);
            return 0;
        });

        Assert.Equal("name       cycles\n制动器  1,234,567\na               -\n", result.Output);
    }
}
