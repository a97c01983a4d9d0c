using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs;

/// <summary>Runs asynchronous steps one after another, in the order in which they were asked for.</summary>
internal sealed class AsyncTurns
{
    private readonly Lock gate = new();
    private Task latest = Task.CompletedTask;

    public Task<T> RunAsync<T>(Func<Task<T>> step)
    {
        lock (gate)
        {
            var turn = RunAfterAsync(latest, step);
            latest = turn;
            return turn;
        }
    }

    private static async Task<T> RunAfterAsync<T>(Task previous, Func<Task<T>> step)
    {
        // The step must not start inside the lock.
        await Task.Yield();
        await previous.IgnoringFailure();
        return await step();
    }
}
