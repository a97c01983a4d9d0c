namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>A link to a broker, which may be connected or not at any moment. Every member may be called from any thread.</summary>
internal interface IBrokerLink
{
    /// <summary>Raised for each new connection and after a reload, once it can publish. A handler must return at once.</summary>
    event Action? Connected;

    BrokerState State { get; }

    /// <summary>
    /// Sends messages in order on one connection, and returns how many the broker acknowledged, counted from the first.
    /// A QoS 0 message counts once the broker has read it. A smaller number means that the connection was lost or that the broker
    /// refused a message; the remaining messages may or may not have arrived. A refused retained message is counted, so that it
    /// does not block other topics. The call keeps within the broker's quota, waits a limited time for each message, and never waits
    /// for a connection.
    /// </summary>
    Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages);

    /// <summary>Whether the broker refused the latest message on a topic. Its sender should try again from time to time.</summary>
    bool IsRefused(string topic) => false;

    /// <summary>Listens to a topic or filter on every connection. Call it as the part is made or opened, not later.</summary>
    void Subscribe(string topic, Action<IncomingMessage> handler);
}

/// <summary>While there is no connection, the problem names the cause and the remedy.</summary>
internal sealed record BrokerState(string Url, bool IsConnected, string? Problem)
{
    /// <summary>What the broker refuses: one text for each kind of topic, with the cause and the remedy.</summary>
    public string[] Refusals { get; init; } = [];

    /// <summary>What the broker lacks, and the agent does without.</summary>
    public string[] Limits { get; init; } = [];
}

/// <summary>A retained message is one that the broker had stored before the agent subscribed, and may be of any age.</summary>
internal sealed record IncomingMessage(string Topic, byte[] Payload, bool IsRetained)
{
    /// <summary>The payload was too large, and has been left out.</summary>
    public bool IsOversized { get; init; }

    /// <summary>The broker kept the message while the agent was away, so it may have been sent long before it arrived.</summary>
    public bool IsQueued { get; init; }

    public bool IsMalformed { get; private set; }

    /// <summary>A handler that cannot read the payload calls this before it returns, to have it counted in <c>health</c>.</summary>
    public void MarkMalformed() => IsMalformed = true;
}

internal readonly record struct OutgoingMessage(string Topic, byte[] Payload, Delivery Delivery)
{
    /// <summary>How long from now an MQTT 5 broker keeps the message. With null it never expires.</summary>
    public TimeSpan? Life { get; init; }
}

internal enum Delivery
{
    /// <summary>QoS 0.</summary>
    AtMostOnce,

    /// <summary>QoS 1.</summary>
    AtLeastOnce,

    /// <summary>QoS 1, and kept by the broker for later subscribers.</summary>
    Retained,
}
