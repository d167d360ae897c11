using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>Collects what is wrong with the input, so that the user hears all of it at once.</summary>
internal sealed class Problems
{
    private const int LongestQuote = 80;
    private readonly List<Diagnostic> diagnostics = [];

    /// <summary>Counts repeats too, so a reader can tell whether the part that it has just read was sound.</summary>
    public int Count { get; private set; }

    public static string Quote(string text) => text.Length <= LongestQuote ? $"'{text}'" : $"'{text[..LongestQuote]}...'";

    public void Add(SourcePosition? position, string message, params string[] notes) => Add(new Diagnostic(position, message, notes));

    public void Add(Diagnostic diagnostic)
    {
        Count++;

        // An alias brings the same fault up again.
        if (!diagnostics.Exists(known => known.Position == diagnostic.Position && known.Message == diagnostic.Message))
        {
            diagnostics.Add(diagnostic);
        }

        if (diagnostics.Count >= InputLimits.ReportedErrors)
        {
            throw new ChainboundException(FailureKind.BadInput, [.. InOrder(), new Diagnostic(null, $"stopped after {diagnostics.Count} errors")]);
        }
    }

    /// <summary>For a fault that makes the rest of the file unreadable.</summary>
    public ChainboundException Fatal(SourcePosition position, string message, params string[] notes)
    {
        Add(position, message, notes);
        return new ChainboundException(FailureKind.BadInput, InOrder());
    }

    public void ThrowIfAny()
    {
        if (Count > 0)
        {
            throw new ChainboundException(FailureKind.BadInput, InOrder());
        }
    }

    private List<Diagnostic> InOrder() =>
    [
        .. diagnostics.GroupBy(diagnostic => diagnostic.Position?.File)
            .SelectMany(file => file.OrderBy(diagnostic => diagnostic.Position?.Line).ThenBy(diagnostic => diagnostic.Position?.Column)),
    ];
}
