using System.Runtime.InteropServices;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Running;

/// <summary>SIGHUP, which comes from <c>systemctl reload</c> and from a terminal that closes.</summary>
internal static class Hangups
{
    private const int Number = 1;

    /// <summary>Calls an action in place of ending the process. Under <c>nohup</c> it is never called.</summary>
    public static IDisposable Handle(Action action) => PosixSignalRegistration.Create(PosixSignal.SIGHUP, context =>
    {
        context.Cancel = true;
        action();
    });

    /// <summary>The runtime does not handle a signal that the parent process has set to be ignored, so this undoes that first.</summary>
    public static IDisposable HandleEvenUnderNohup(Action action)
    {
        Libc.StopIgnoring(Number);
        return Handle(action);
    }
}
