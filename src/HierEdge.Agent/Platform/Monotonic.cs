namespace HierEdge.Agent.Platform;

internal static class Monotonic
{
    /// <summary>The time since boot, which never steps. The kernel stamps GPIO events with the same clock.</summary>
    public static TimeSpan SinceBoot(this TimeProvider time) => time.GetElapsedTime(0);
}
