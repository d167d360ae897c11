namespace Chainbound.Model;

/// <summary>Why there is no result. The values are the command line's exit codes.</summary>
public enum FailureKind
{
    /// <summary>A file is missing, malformed or contradicts itself or the program.</summary>
    BadInput = 2,

    /// <summary>The code cannot be bounded without more facts.</summary>
    Unbounded = 3,
}

/// <summary>The input does not allow a result. Every cause that was found is listed.</summary>
public sealed class ChainboundException : Exception
{
    internal ChainboundException(FailureKind kind, params IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join('\n', diagnostics))
    {
        Kind = kind;
        Diagnostics = diagnostics;
    }

    /// <summary>Whether the input is wrong or only lacks facts.</summary>
    public FailureKind Kind { get; }

    /// <summary>The causes, each with its place and its remedy.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
