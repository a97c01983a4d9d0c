using System.Threading.Channels;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>
/// Sends one kind of message whenever woken, one round at a time, so that an older value never overtakes a newer one.
/// Each kind has its own lane, so that a long replay does not hold up live values.
/// </summary>
internal sealed class PublishLoop(string cargo, Func<CancellationToken, Task> send, TimeProvider time, ILog log)
{
    public static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(10);

    private readonly Channel<bool> due = Channel.CreateBounded<bool>(1);
    private readonly Lock gate = new();
    private Task latestRound = Task.CompletedTask;

    public void Wake() => due.Writer.TryWrite(true);

    public async Task RunAsync(CancellationToken stopping)
    {
        var isFailing = false;
        while (await due.Reader.WaitToReadAsync(stopping))
        {
            try
            {
                await SendIfDueAsync(stopping).WaitAsync(stopping);
                isFailing = false;
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                if (!isFailing)
                    log.Warning($"Cannot publish {cargo} for now: {error.Message}");
                isFailing = true;
                await Task.Delay(RetryPause, time, stopping);
            }
        }
    }

    /// <summary>Waits for the round under way, and then sends another if the lane was woken since that one began.</summary>
    public Task SendIfDueAsync(CancellationToken cancellation)
    {
        lock (gate)
            return latestRound = SendAfterAsync(latestRound, cancellation);
    }

    private async Task SendAfterAsync(Task previousRound, CancellationToken cancellation)
    {
        await previousRound.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        cancellation.ThrowIfCancellationRequested();
        if (!due.Reader.TryRead(out _))
            return;
        try
        {
            await send(cancellation);
        }
        catch
        {
            Wake();
            throw;
        }
    }
}
