namespace HierEdge.Agent.Platform;

internal static class Background
{
    /// <summary>Runs work that may block on the disk. A gateway's thread pool is small, and the network needs it.</summary>
    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>
    /// Waits for a computation on a thread of its own. Nothing continues there, because a thread started from it would inherit the
    /// low priority.
    /// </summary>
    public static T AtLowestPriority<T>(Func<T> work)
    {
        var task = new Task<T>(work);
        var thread = new Thread(() =>
        {
            Libc.LowerThisThreadsPriority();
            task.RunSynchronously(TaskScheduler.Default);
        });
        thread.IsBackground = true;
        thread.Start();
        thread.Join();
        return task.GetAwaiter().GetResult();
    }

    /// <summary>Waits, and says whether to go on.</summary>
    public static async Task<bool> PauseAsync(this TimeProvider time, TimeSpan pause, CancellationToken stopping)
    {
        await Task.Delay(pause > TimeSpan.Zero ? pause : TimeSpan.Zero, time, stopping)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stopping.IsCancellationRequested;
    }
}
