using System.Runtime.InteropServices;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Commands;

/// <summary>Turns SIGINT and SIGTERM into a cancelled token, so that a verb can save its work and choose its exit code.</summary>
internal sealed class StopSignals : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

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

    // The token source is left to the collector, because a signal may still be on its way to it.
    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        _ = stopping.CancelAsync();
        _ = ExitAfterGraceAsync();
    }

    private async Task ExitAfterGraceAsync()
    {
        await Task.Delay(Grace);
        terminal.Note($"error: still busy {Grace.TotalSeconds} s after being asked to stop; giving up.");
        Environment.Exit(ExitCode.Failed);
    }
}
