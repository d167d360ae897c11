using System.CommandLine;
using Chainbound.Cli.Shell;

namespace Chainbound.Cli.Commands;

/// <summary><c>chainbound schema</c>: the JSON Schema that gives editors completion in system, platform and flow files.</summary>
internal static class SchemaCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("schema", "Print the JSON Schema of system, platform and flow files, for an editor.");
        command.SetAction(_ =>
        {
            using var schema = new StreamReader(typeof(SchemaCommand).Assembly.GetManifestResourceStream("chainbound.schema.json")!);
            terminal.Output.Write(schema.ReadToEnd());
            return ExitCode.Done;
        });
        return command;
    }
}
