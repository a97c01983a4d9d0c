using System.Runtime.InteropServices;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Commands;

/// <summary>Turns SIGINT and SIGTERM into a cancelled token, so that a verb can save its work and choose its exit code.</summary>
internal sealed class StopSignals : IDisposable
{
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource stopping = new();
    private readonly PosixSignalRegistration[] registrations;
    private readonly Terminal terminal;

    public StopSignals(Terminal terminal)
    {
        this.terminal = terminal;
        registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal),
        ];
    }

    public CancellationToken Token => stopping.Token;

    // The token source is not disposed, because a late signal may still cancel it.
    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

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
