using Chainbound.Model;

namespace Chainbound.Cli.Shell;

internal static class ExitCode
{
    public const int Done = 0;

    /// <summary>A deadline, period or offset cannot be guaranteed, or a bound grew past the tolerance.</summary>
    public const int NotGuaranteed = 1;
    public const int BadInput = (int)FailureKind.BadInput;
    public const int Defect = 70;

    /// <summary>What shells report for a program that SIGINT ended.</summary>
    public const int Interrupted = 130;
}
