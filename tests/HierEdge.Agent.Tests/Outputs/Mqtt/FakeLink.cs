using System.Collections.Concurrent;
using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

internal sealed class FakeLink : IBrokerConnection
{
    private readonly Dictionary<string, Action<IncomingMessage>> handlers = [];
    private readonly HashSet<string> refused = [];
    private volatile bool isConnected = true;

    public event Action? Connected;

    public BrokerState State => new("mqtt://fake", isConnected, null);

    /// <summary>What reached the broker, with topics relative to the site's.</summary>
    public ConcurrentQueue<(string Topic, string Payload, Delivery Delivery)> Arrived { get; } = [];

    /// <summary>Awaited while each message is on its way.</summary>
    public Func<Task> InFlight { get; set; } = () => Task.CompletedTask;

    /// <summary>Asked after each arrival: does the connection drop before the acknowledgement?</summary>
    public Func<bool> Drops { get; set; } = () => false;

    /// <summary>The topics that the broker refuses, relative to the site's.</summary>
    public HashSet<string> Denied { get; } = [];

    public long OversizedMessages => 0;

    public long MalformedMessages => 0;

    public Task RunAsync(CancellationToken stopping) => TimeProvider.System.PauseAsync(TimeSpan.FromDays(1), stopping);

    public string[] On(string topic) => [.. Arrived.Where(message => message.Topic == topic).Select(message => message.Payload)];

    public void Connect()
    {
        isConnected = true;
        Connected?.Invoke();
    }

    public void Disconnect() => isConnected = false;

    public async Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages)
    {
        var acknowledged = 0;
        foreach (var message in messages.TakeWhile(_ => isConnected))
        {
            await InFlight();
            var topic = message.Topic.Replace("hieredge/athens-1/", "");
            if (Denied.Contains(topic))
            {
                refused.Add(message.Topic);
                break;
            }
            refused.Remove(message.Topic);
            Arrived.Enqueue((topic, Encoding.UTF8.GetString(message.Payload), message.Delivery));
            if (Drops())
                Disconnect();
            else
                acknowledged++;
        }
        return acknowledged;
    }

    public bool IsRefused(string topic) => refused.Contains(topic);

    public void Subscribe(string topic, Action<IncomingMessage> handler) => handlers.Add(topic, handler);

    public void HoldMessages() => handlers.Clear();

    public void ReleaseMessages()
    {
        if (isConnected)
            Connected?.Invoke();
    }

    public void Deliver(IncomingMessage message) => handlers[message.Topic](message);
}
