using System.Collections.Concurrent;

namespace HierEdge.Agent.Platform;

/// <summary>Keeps parts running. A part that fails is logged, listed and started again, and no other part is disturbed.</summary>
internal sealed class Supervisor(TimeProvider time, ILog log)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxPause = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan RecoveredAfter = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<string, FailedPart> failed = [];

    public FailedPart[] FailedParts => [.. failed.Values.OrderBy(part => part.Name, StringComparer.Ordinal)];

    /// <summary>Starts the parts in their order. The task ends when all of them have stopped, and it never fails.</summary>
    public Task RunAsync(IEnumerable<Part> parts, CancellationToken stopping) =>
        Task.WhenAll(parts.Select(part => KeepRunningAsync(part, stopping)));

    /// <summary>Like <see cref="RunAsync"/>. Parts that have been stopped are no longer listed, since a reload may remove them.</summary>
    public RunningParts Start(IReadOnlyList<Part> parts) => RunningParts.Start(async stopping =>
    {
        await RunAsync(parts, stopping);
        foreach (var part in parts)
            failed.TryRemove(part.Name, out _);
    });

    /// <summary>Returns why the part ended, or null if it stopped as it was told to.</summary>
    private static async Task<string?> RunOnceAsync(Part part, CancellationToken stopping)
    {
        try
        {
            await part.RunAsync(stopping);
            return stopping.IsCancellationRequested ? null : "It ended without an error.";
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            return null;
        }
        catch (Exception failure)
        {
            // A FailureException is written for the user. The type of any other helps to find the cause.
            return failure is FailureException ? failure.Message : $"{failure.Message} ({failure.GetType().Name})";
        }
    }

    private async Task KeepRunningAsync(Part part, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var run = RunOnceAsync(part, stopping);
            if (failed.ContainsKey(part.Name))
                await WatchForRecoveryAsync(part, run);
            if (await run is not { } problem)
                return;

            if (stopping.IsCancellationRequested)
            {
                log.Warning($"The part '{part.Name}' failed while the agent was stopping. {problem}");
                return;
            }
            var failures = RecordFailure(part, problem);
            var seconds = Math.Min(FirstPause.TotalSeconds * Math.Pow(2, failures - 1), MaxPause.TotalSeconds);
            await time.PauseAsync(TimeSpan.FromSeconds(seconds), stopping);
        }
    }

    private async Task WatchForRecoveryAsync(Part part, Task run)
    {
        using var watching = new CancellationTokenSource();
        await Task.WhenAny(run, time.PauseAsync(RecoveredAfter, watching.Token));
        watching.Cancel();
        if (!run.IsCompleted && failed.TryRemove(part.Name, out _))
            log.Info($"The part '{part.Name}' works again.");
    }

    /// <summary>Returns how often the part has failed in a row. A cause that repeats is logged once.</summary>
    private int RecordFailure(Part part, string problem)
    {
        var before = failed.GetValueOrDefault(part.Name);
        if (problem != before?.Problem)
            log.Warning($"The part '{part.Name}' failed, and will be started again. The other parts go on. {problem}");
        var failures = (before?.Failures ?? 0) + 1;
        failed[part.Name] = new FailedPart(part.Name, problem, failures, before?.Since ?? time.GetUtcNow());
        return failures;
    }
}
