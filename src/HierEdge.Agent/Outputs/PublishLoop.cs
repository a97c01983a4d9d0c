using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs;

/// <summary>
/// Sends one kind of message whenever it is woken. It sends one round at a time, so that an older value never overtakes a newer one.
/// Each kind has its own loop, so that a long replay of hours does not delay live values.
/// </summary>
internal sealed class PublishLoop(string name, Wakeup due, Func<CancellationToken, Task> send)
{
    private readonly AsyncTurns turns = new();

    public Part Part => new(name, RunAsync);

    /// <summary>A loop that is woken by each new value.</summary>
    public static PublishLoop Following<T>(string name, Latest<T> latest, Func<T, Task> send) where T : class
    {
        var due = new Wakeup();
        latest.Notify(due);
        return new PublishLoop(name, due, _ => latest.Value is { } value ? send(value) : Task.CompletedTask);
    }

    public void Wake() => due.Wake();

    /// <summary>Waits for the round that is under way, and then sends another if the loop was woken since that one began.</summary>
    public Task SendIfDueAsync(CancellationToken cancellation) => turns.RunAsync(async () =>
    {
        cancellation.ThrowIfCancellationRequested();
        if (!due.TryTake())
            return false;
        try
        {
            await send(cancellation);
            return true;
        }
        catch
        {
            // The round is sent again when the loop is restarted.
            Wake();
            throw;
        }
    });

    /// <summary>Sends something between two rounds.</summary>
    public Task InTurnAsync(Func<Task> step) => turns.RunAsync(async () =>
    {
        await step();
        return true;
    });

    private async Task RunAsync(CancellationToken stopping)
    {
        while (true)
        {
            await due.WaitAsync(stopping);
            await SendIfDueAsync(stopping).WaitAsync(stopping);
        }
    }
}
