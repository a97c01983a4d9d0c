namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>The link to the broker, as its owner sees it. Inputs and outputs get only the <see cref="IBrokerLink"/>.</summary>
internal interface IBrokerConnection : IBrokerLink
{
    /// <summary>How many incoming messages were dropped for being over 64 KiB.</summary>
    long OversizedMessages { get; }

    /// <summary>How many incoming messages were dropped because a handler could not read them.</summary>
    long MalformedMessages { get; }

    /// <summary>Connects, and connects again after each loss, until it is cancelled.</summary>
    Task RunAsync(CancellationToken stopping);

    /// <summary>
    /// Removes every handler, and holds incoming messages back without acknowledging them. No handler runs after it returns. If the
    /// link ends now, a broker that keeps sessions sends those messages again.
    /// </summary>
    void HoldMessages();

    /// <summary>
    /// Gives the held messages to the handlers that were added since. It then subscribes as a new connection does, and raises
    /// <see cref="IBrokerLink.Connected"/>.
    /// </summary>
    void ReleaseMessages();
}
