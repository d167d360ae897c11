using System.Runtime.InteropServices;

namespace Chainbound.Cli.Shell;

/// <summary>Ctrl-C asks the work to stop. Work that cannot hear it, such as a native solver's, is ended a moment later.</summary>
internal static class Interrupt
{
    private const int GraceMilliseconds = 1000;

    // A handler runs on a thread of its own, and the signal takes its usual course when it returns.
    public static PosixSignalRegistration Cancels(CancellationTokenSource work) => PosixSignalRegistration.Create(PosixSignal.SIGINT, _ =>
    {
        if (!work.IsCancellationRequested)
        {
            work.Cancel();
            Thread.Sleep(GraceMilliseconds);
        }
    });
}
