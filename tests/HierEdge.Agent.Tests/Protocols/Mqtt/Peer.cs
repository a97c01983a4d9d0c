using System.Collections.Concurrent;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>Another client of the broker, which hears everything under <c>hieredge/</c> and <c>homeassistant/</c>.</summary>
internal sealed class Peer : IDisposable
{
    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly ConcurrentQueue<(string Topic, string Payload)> heard = [];

    /// <summary>With an id, the broker keeps its session while it is away.</summary>
    public static async Task<Peer> JoinAsync(int port, string? persistentId = null)
    {
        var peer = new Peer();
        peer.client.ApplicationMessageReceivedAsync += received =>
        {
            peer.heard.Enqueue((received.ApplicationMessage.Topic, received.ApplicationMessage.ConvertPayloadToString() ?? ""));
            return Task.CompletedTask;
        };
        var options = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port);
        if (persistentId is not null)
            options.WithClientId(persistentId).WithCleanSession(false);
        await peer.client.ConnectAsync(options.WithProtocolVersion(MqttProtocolVersion.V311).Build());
        await peer.client.SubscribeAsync("hieredge/#", MqttQualityOfServiceLevel.AtLeastOnce);
        await peer.client.SubscribeAsync("homeassistant/#", MqttQualityOfServiceLevel.AtLeastOnce);
        return peer;
    }

    public (string Topic, string Payload)[] Heard => [.. heard];

    /// <summary>What a new subscriber gets: a message of its own comes back only after all that is retained.</summary>
    public static async Task<Dictionary<string, string>> RetainedAsync(int port)
    {
        using var peer = await JoinAsync(port);
        await peer.PublishAsync("hieredge/end", "end");
        await Eventually.That(() => peer.On("hieredge/end") is [_, ..]);
        return peer.Heard.Where(message => message.Topic != "hieredge/end").DistinctBy(message => message.Topic).ToDictionary();
    }

    public string[] On(string topic) => [.. heard.Where(message => message.Topic == topic).Select(message => message.Payload)];

    public Task PublishAsync(string topic, string payload, bool retain = false) =>
        client.PublishStringAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, retain);

    public void PublishAtMostOnce(string topic, string payload) => _ = client.PublishStringAsync(topic, payload);

    public void Dispose() => client.Dispose();
}
