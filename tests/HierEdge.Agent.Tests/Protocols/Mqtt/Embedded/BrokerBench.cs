using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Embedded;

/// <summary>The embedded broker of the site <c>athens-1</c>, on fake time, with the clients that a test joins to it.</summary>
internal sealed class BrokerBench : IAsyncDisposable
{
    public const string AgentId = "hieredge-athens-1";

    private readonly List<RawMqtt> clients = [];

    public BrokerBench(bool awaitsAgent = false) =>
        Broker = EmbeddedBroker.Start(new MqttSettings { Port = Port }, "athens-1", Log, Time, awaitsAgent);

    public int Port { get; } = Mosquitto.FreePort();

    public KeptLog Log { get; } = new();

    public FakeTimeProvider Time { get; } = new();

    public EmbeddedBroker Broker { get; }

    public async Task<RawMqtt> OpenAsync() => Keep(await RawMqtt.OpenAsync(Port));

    public async Task<RawMqtt> JoinAsync(string id = "", byte[]? properties = null, string? willTopic = null, byte keepAlive = 0) =>
        Keep(await RawMqtt.JoinAsync(Port, id, properties, willTopic, keepAlive));

    public async Task<RawMqtt> SubscriberAsync(string filter, string id = "", byte[]? properties = null, byte options = 1)
    {
        var client = await JoinAsync(id, properties);
        await client.SubscribeAsync([filter], options);
        return client;
    }

    /// <summary>Lets time pass until the work is done.</summary>
    public async Task WhileTimePassesAsync(Task work)
    {
        await Eventually.That(() =>
        {
            Time.Advance(TimeSpan.FromSeconds(0.1));
            return work.IsCompleted;
        });
        await work;
    }

    public ValueTask DisposeAsync()
    {
        clients.ForEach(client => client.Dispose());
        return Broker.DisposeAsync();
    }

    private RawMqtt Keep(RawMqtt client)
    {
        clients.Add(client);
        return client;
    }
}
