using System.CommandLine;
using System.CommandLine.Parsing;
using Chainbound.Input;
using Chainbound.Model;

namespace Chainbound.Cli.Shell;

/// <summary>Turns what is wrong with a command line into diagnostics like all others.</summary>
internal static class Usage
{
    public static void Check(ParseResult parsed)
    {
        // Help and the version need no more than they have.
        if (parsed.Action?.ClearsParseErrors == true)
        {
            return;
        }

        Command command = parsed.CommandResult.Command;
        string help = command is RootCommand ? "'chainbound --help' lists the commands" : $"'chainbound {command.Name} --help' says what it takes";
        if (UnknownOption(parsed) is { } option)
        {
            throw Error($"unknown option {Problems.Quote(option)}", Meant(option.Split('=')[0], command.Options.Select(known => known.Name)) ?? help);
        }

        if (command is RootCommand && parsed.Errors.Count > 0)
        {
            string[] names = [.. command.Subcommands.Select(known => known.Name)];
            string choices = $"the commands are {string.Join(", ", names)}";
            throw parsed.UnmatchedTokens is [var word, ..]
                ? Error($"unknown command {Problems.Quote(word)}", Meant(word, names) ?? choices)
                : Error("no command is given", choices, help);
        }

        if (parsed.Errors.Count > 0)
        {
            throw Error(Describe(parsed.Errors[0]), help);
        }
    }

    public static ChainboundException Error(string message, params string[] notes) => new(FailureKind.BadInput, new Diagnostic(null, message, notes));

    private static string Describe(ParseError error) => error.SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing
        ? $"{missing.Argument.Name} is missing"
        : char.ToLowerInvariant(error.Message[0]) + error.Message[1..].TrimEnd('.');

    // The parser takes an unknown option for a file's name, and would then complain of the real file.
    private static string? UnknownOption(ParseResult parsed)
    {
        IEnumerable<string> positional = parsed.Tokens.Any(token => token.Type == TokenType.DoubleDash)
            ? []
            : parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value);
        return positional.Concat(parsed.UnmatchedTokens).FirstOrDefault(word => word is ['-', _, ..]);
    }

    private static string? Meant(string word, IEnumerable<string> known) => Suggestions.Closest(word, known) is { } meant ? $"did you mean '{meant}'?" : null;
}
