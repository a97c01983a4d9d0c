using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Hosting;

/// <summary>
/// The link as the parts of one site file use it. The connection outlives a reload. When the lease ends, those parts can send nothing
/// more, so that an old total or a removed node's topic cannot follow what the new parts have sent.
/// </summary>
internal sealed class BrokerLease : IBrokerLink
{
    private readonly IBrokerLink link;
    private volatile bool hasEnded;

    public BrokerLease(IBrokerLink link)
    {
        this.link = link;
        link.Connected += OnConnected;
    }

    public event Action? Connected;

    public BrokerState State => hasEnded ? link.State with { IsConnected = false } : link.State;

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages) => link.PublishAsync(messages.TakeWhile(_ => !hasEnded));

    public bool IsRefused(string topic) => link.IsRefused(topic);

    public void Subscribe(string topic, Action<IncomingMessage> handler) => link.Subscribe(topic, handler);

    public void End()
    {
        hasEnded = true;
        link.Connected -= OnConnected;
    }

    private void OnConnected() => Connected?.Invoke();
}
