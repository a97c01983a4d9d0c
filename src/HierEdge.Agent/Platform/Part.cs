namespace HierEdge.Agent.Platform;

/// <summary>One running part of the agent.</summary>
/// <param name="Name">How the log and <c>health</c> call it. No two parts share a name.</param>
/// <param name="RunAsync">Runs until it is cancelled. After it has thrown or returned early, it is called again.</param>
internal sealed record Part(string Name, Func<CancellationToken, Task> RunAsync);

/// <summary>A part that has failed, and has not yet run for a minute since. These names are published in <c>health</c>.</summary>
/// <param name="Name">The part.</param>
/// <param name="Problem">The cause of its latest failure.</param>
/// <param name="Failures">How often it has failed in a row.</param>
/// <param name="Since">The time of the first of those failures.</param>
internal sealed record FailedPart(string Name, string Problem, int Failures, DateTimeOffset Since);

/// <summary>Work that was started together, and is stopped together.</summary>
internal sealed class RunningParts : IAsyncDisposable
{
    // This is never disposed. It has no timer, and work that hangs may still use its token.
    private readonly CancellationTokenSource stopping = new();

    private RunningParts(Func<CancellationToken, Task> run) => Ended = run(stopping.Token);

    public static RunningParts None => new(_ => Task.CompletedTask);

    public Task Ended { get; }

    public static RunningParts Start(Func<CancellationToken, Task> run) => new(run);

    /// <summary>It may be called again. The task never fails: <see cref="Ended"/> has any failure.</summary>
    public async Task StopAsync()
    {
        stopping.Cancel();
        await Ended.IgnoringFailure();
    }

    public async ValueTask DisposeAsync() => await StopAsync();
}
