using System.Text;

namespace Chainbound.Model;

/// <summary>A place in an input file.</summary>
/// <param name="File">The file, as the user named it.</param>
/// <param name="Line">The line, from 1, or 0 where the whole file is meant.</param>
/// <param name="Column">The column, from 1, or 0 where the whole line is meant.</param>
public sealed record SourcePosition(string File, int Line = 0, int Column = 0)
{
    /// <summary>The place as compilers write it: <c>file:line:column</c>.</summary>
    public override string ToString() => Line == 0 ? File : Column == 0 ? $"{File}:{Line}" : $"{File}:{Line}:{Column}";
}

/// <summary>How much a <see cref="Diagnostic"/> matters.</summary>
public enum Severity
{
    /// <summary>The result stands, but the user should know.</summary>
    Warning,

    /// <summary>There is no result, or it misses a requirement.</summary>
    Error,
}

/// <summary>A message that says where something is wrong, what it is, and what to do.</summary>
/// <param name="Position">Where, if a file is to blame.</param>
/// <param name="Message">What is wrong, in one line.</param>
/// <param name="Notes">Why, and what to do, one line each.</param>
public sealed record Diagnostic(SourcePosition? Position, string Message, params IReadOnlyList<string> Notes)
{
    /// <summary>How much it matters.</summary>
    public Severity Severity { get; init; } = Severity.Error;

    /// <summary>The message as a compiler would print it.</summary>
    public override string ToString()
    {
        var text = new StringBuilder(Position is null ? "" : $"{Position}: ");
        text.Append(Severity == Severity.Error ? "error: " : "warning: ").Append(Message);
        foreach (string note in Notes)
        {
            text.Append("\n  ").Append(note);
        }

        return text.ToString();
    }
}
