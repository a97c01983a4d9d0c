namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>
/// Bounds the memory of messages, filters and connections that are gone. What was kept for a while becomes old garbage, and in a flood
/// the runtime lets that grow to several times the limits before it collects. Safe for any thread.
/// </summary>
internal sealed class GarbageLimit
{
    private const int CheckIntervalBytes = 1 << 20;
    private const int MinGrowthBytes = 8 << 20;

    // A large heap takes longer to collect, so it may grow by this share.
    private const double GrowthShare = 0.25;

    private readonly Lock gate = new();
    private long uncheckedBytes, limitBytes;

    /// <summary>Notes memory that will become garbage.</summary>
    public void Count(int bytes)
    {
        lock (gate)
        {
            if ((uncheckedBytes += bytes) < CheckIntervalBytes)
                return;
            uncheckedBytes = 0;
            if (GC.GetTotalMemory(forceFullCollection: false) > limitBytes)
                Collect();
        }
    }

    // Compacting would need room for a second copy.
    private void Collect()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
        var liveBytes = GC.GetTotalMemory(forceFullCollection: false);
        limitBytes = liveBytes + Math.Max(MinGrowthBytes, (long)(liveBytes * GrowthShare));
    }
}
