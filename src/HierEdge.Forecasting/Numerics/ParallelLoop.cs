namespace HierEdge.Forecasting.Numerics;

/// <summary>Spreads the nodes of a forecast over the threads that the caller allows.</summary>
internal static class ParallelLoop
{
    public static void CheckThreads(int? threads)
    {
        if (threads < 1)
            throw new ArgumentException($"The number of threads must be at least 1, not {threads}.");
    }

    /// <summary>With no number of threads given, there is one for each core.</summary>
    public static ParallelOptions Options(int? threads, CancellationToken cancellation) =>
        new() { MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount, CancellationToken = cancellation };

    /// <summary>
    /// Runs the body for each index. With one thread allowed, it runs on the caller's thread, because <see cref="Parallel"/> would move a
    /// long loop to the pool and lose the caller's priority.
    /// </summary>
    public static void For(int count, ParallelOptions parallel, Action<int> body)
    {
        if (parallel.MaxDegreeOfParallelism != 1)
        {
            Parallel.For(0, count, parallel, body);
            return;
        }
        for (var index = 0; index < count; index++)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            body(index);
        }
    }
}
