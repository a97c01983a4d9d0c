namespace HierEdge.Agent.Tests.Simulation;

/// <summary>Runs all of an agent's tasks on one thread, in the order in which they became ready, so that a seed repeats.</summary>
internal sealed class OneThread : SynchronizationContext
{
    private readonly Queue<(SendOrPostCallback Callback, object? State)> ready = [];
    private int threadId;
    private volatile string? stray;

    public override void Post(SendOrPostCallback d, object? state)
    {
        if (Environment.CurrentManagedThreadId == threadId)
            ready.Enqueue((d, state));
        else
            stray = Environment.StackTrace;
    }

    /// <summary>Runs an action, and then every task that is ready, until all of them wait.</summary>
    public void Run(Action? first = null)
    {
        threadId = Environment.CurrentManagedThreadId;
        var outer = Current;
        SetSynchronizationContext(this);
        try
        {
            first?.Invoke();
            while (ready.TryDequeue(out var next))
                next.Callback(next.State);
        }
        finally
        {
            SetSynchronizationContext(outer);
        }
        Assert.True(stray is null, $"A part ran on another thread, so a seed would not repeat.\n{stray}");
    }
}
