using System.Collections.Concurrent;
using System.Net;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Refusals;

/// <summary>A broker with rules that Mosquitto cannot imitate, such as those of AWS IoT Core.</summary>
internal sealed class StrictBroker : IDisposable
{
    private readonly MqttServer server;

    public StrictBroker()
    {
        var options = new MqttServerOptionsBuilder().WithDefaultEndpoint().WithDefaultEndpointPort(Port)
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback).WithDefaultEndpointBoundIPV6Address(IPAddress.None);
        server = new MqttServerFactory().CreateMqttServer(options.Build());
        server.InterceptingInboundPacketAsync += inbound =>
        {
            inbound.ProcessPacket = inbound.Packet is not MqttPublishPacket message || !Ignores(message.Topic);
            return Task.CompletedTask;
        };
        server.InterceptingSubscriptionAsync += subscription =>
        {
            if (RefusesSubscriptions)
                subscription.Response.ReasonCode = MqttSubscribeReasonCode.NotAuthorized;
            return Task.CompletedTask;
        };
        server.InterceptingPublishAsync += publish =>
        {
            var message = publish.ApplicationMessage;
            publish.CloseConnection = HangsUpOn(message);
            if (!publish.CloseConnection && IsOverQuota())
                publish.Response.ReasonCode = MqttPubAckReasonCode.QuotaExceeded;
            else if (!publish.CloseConnection)
                Taken.Enqueue((message.Topic, message.ConvertPayloadToString() ?? ""));
            return Task.CompletedTask;
        };
    }

    public int Port { get; } = Mosquitto.FreePort();

    public ConcurrentQueue<(string Topic, string Payload)> Taken { get; } = [];

    public Func<MqttApplicationMessage, bool> HangsUpOn { get; set; } = _ => false;

    public Func<bool> IsOverQuota { get; set; } = () => false;

    /// <summary>Such a message gets no answer at all.</summary>
    public Func<string, bool> Ignores { get; set; } = _ => false;

    public bool RefusesSubscriptions { get; set; }

    public Task StartAsync() => server.StartAsync();

    public Task DisconnectAsync(MqttDisconnectReasonCode reason) => server.DisconnectClientAsync("hieredge-athens-1", reason);

    public void Dispose() => server.Dispose();
}
