namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>What the embedded broker may hold. Except for packets, sizes count the memory that is used, not only the payload.</summary>
internal static class BrokerLimits
{
    /// <summary>Clients that are logged in, apart from the agent.</summary>
    public const int Clients = 256;

    /// <summary>Connections that have not logged in yet. One more closes the oldest.</summary>
    public const int Logins = 256;

    /// <summary>The CONNECT packet, which holds the will.</summary>
    public const int LoginBytes = 8 * 1024;

    /// <summary>The topic and the properties of a message.</summary>
    public const int HeaderBytes = 8 * 1024;

    /// <summary>In one SUBSCRIBE or UNSUBSCRIBE packet.</summary>
    public const int FiltersPerPacket = 2048;

    /// <summary>The messages that wait for all subscribers together.</summary>
    public const int QueuedBytes = 8 << 20;

    /// <summary>A publisher is slowed down while this much waits for one of its subscribers.</summary>
    public const int BusyQueueBytes = 256 * 1024;

    /// <summary>Messages that one subscriber has been sent and has not acknowledged.</summary>
    public const int InFlight = 64;

    public static readonly TimeSpan LoginTime = TimeSpan.FromSeconds(10);

    /// <summary>How long messages wait, unacknowledged, for an agent that has not subscribed yet or has just left.</summary>
    public static readonly TimeSpan AgentAbsence = TimeSpan.FromSeconds(10);

    /// <summary>All other clients share this.</summary>
    public static readonly Quota Others = new(PacketReader.MaxPacketBytes, RetainedBytes: 8 << 20, SubscriptionBytes: 4 << 20)
    {
        MaxDelay = TimeSpan.FromSeconds(1),
    };

    /// <summary>The agent has room of its own, so that no client can crowd it out. Its delay covers a reload.</summary>
    public static readonly Quota Agent = new(PacketBytes: 4 << 20, RetainedBytes: 32 << 20, SubscriptionBytes: 4 << 20)
    {
        MaxDelay = TimeSpan.FromSeconds(20),
    };
}

internal sealed record Quota(int PacketBytes, int RetainedBytes, int SubscriptionBytes)
{
    /// <summary>How long publishers wait for such a subscriber to catch up.</summary>
    public required TimeSpan MaxDelay { get; init; }
}

/// <summary>The use of one limit. The caller holds the router's lock.</summary>
internal sealed class Budget(int maxBytes)
{
    private long usedBytes;

    public bool TryTake(int bytes)
    {
        if (usedBytes + bytes > maxBytes)
            return false;
        usedBytes += bytes;
        return true;
    }

    public void Return(int bytes) => usedBytes -= bytes;
}

/// <summary>The use of one <see cref="Quota"/>.</summary>
internal sealed class Account(Quota quota)
{
    public Quota Quota => quota;

    public Budget Retained { get; } = new(quota.RetainedBytes);

    public Budget Subscriptions { get; } = new(quota.SubscriptionBytes);
}
