using System.Runtime.InteropServices;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Commands;

/// <summary>
/// Keeps signals from ending the process before a verb has saved its work. Those that ask for an end cancel a token, and the others are
/// ignored. SIGHUP is left to the verbs that count, and the runtime itself ignores SIGPIPE.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(30);

    // These are INT, QUIT, ABRT (from systemd's watchdog), TERM, XCPU and PWR. Linux has the same numbers on x86 and Arm.
    private static readonly int[] Stopping = [2, 3, 6, 15, 24, 30];

    // These are ILL, TRAP, BUS and SYS, which mean a fault unless somebody has sent them. The runtime needs FPE and SEGV for itself.
    private static readonly int[] Faults = [4, 5, 7, 31];

    // These are USR1, USR2, ALRM, STKFLT, XFSZ, VTALRM, PROF, IO and the real-time signals, of which the runtime uses the first.
    private static readonly int[] Ignored = [10, 12, 14, 16, 25, 26, 27, 29, .. Enumerable.Range(35, 30)];

    private readonly CancellationTokenSource stopping = new();
    private readonly PosixSignalRegistration[] registrations;
    private readonly Terminal terminal;

    public StopSignals(Terminal terminal)
    {
        this.terminal = terminal;
        registrations =
        [
            .. Stopping.Select(number => PosixSignalRegistration.Create((PosixSignal)number, OnSignal)),
            .. Faults.Select(StopOnce),
            .. Ignored.Select(number => PosixSignalRegistration.Create((PosixSignal)number, context => context.Cancel = true)),
        ];
    }

    public CancellationToken Token => stopping.Token;

    // The token source is not disposed, because a late signal may still cancel it.
    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    // A real fault repeats as soon as its handler returns. So the handler takes itself away, and the fault then ends the process.
    private PosixSignalRegistration StopOnce(int number)
    {
        PosixSignalRegistration? registration = null;
        return registration = PosixSignalRegistration.Create((PosixSignal)number, context =>
        {
            registration?.Dispose();
            OnSignal(context);
        });
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        _ = stopping.CancelAsync();
        _ = ExitIfStillBusyAsync();
    }

    private async Task ExitIfStillBusyAsync()
    {
        await Task.Delay(MaxStopTime);
        terminal.Note($"error: The command was still busy {MaxStopTime.TotalSeconds} s after it was asked to stop, so it ends now.");
        Environment.Exit(ExitCode.Failed);
    }
}
