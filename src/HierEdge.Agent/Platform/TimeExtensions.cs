namespace HierEdge.Agent.Platform;

internal static class TimeExtensions
{
    /// <summary>The time since boot, which never steps. The kernel stamps GPIO events with the same clock.</summary>
    public static TimeSpan SinceBoot(this TimeProvider time) => time.GetElapsedTime(0);

    /// <summary>Waits for a while. Returns false, without throwing, if the caller is to stop.</summary>
    public static async Task<bool> PauseAsync(this TimeProvider time, TimeSpan pause, CancellationToken stopping)
    {
        await Task.Delay(pause > TimeSpan.Zero ? pause : TimeSpan.Zero, time, stopping).IgnoringFailure();
        return !stopping.IsCancellationRequested;
    }
}
