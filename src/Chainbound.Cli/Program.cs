using Chainbound.Cli;
using Chainbound.Cli.Shell;

#if NATIVE
return Run();
#else
return StartupProfile.Around(args, Run);
#endif

int Run()
{
    var work = new CancellationTokenSource();
    using IDisposable interrupt = Interrupt.Cancels(work);
    return App.Run(args, Terminal.OfProcess(), work.Token);
}
