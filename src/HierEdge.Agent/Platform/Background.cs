using System.Runtime.CompilerServices;

namespace HierEdge.Agent.Platform;

internal static class Background
{
    /// <summary>Runs long or blocking work on a thread of its own. A gateway's thread pool is small, and the network needs it.</summary>
    public static Task<T> RunAsync<T>(Func<T> work, TaskScheduler? scheduler = null) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, scheduler ?? TaskScheduler.Default);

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

    /// <summary>Waits for a task to end, in whatever way. Like a plain await, it goes on in the caller's context.</summary>
    public static ConfiguredTaskAwaitable IgnoringFailure(this Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
}
