using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt;
using MQTTnet.Packets;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>What the agent's client keeps of a broker that sends too much.</summary>
public sealed class IncomingLimitTests
{
    private const string Topic = "meters/ups";

    private readonly ConcurrentQueue<IncomingMessage> received = [];

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_huge_message_is_reported_and_acknowledged_before_its_payload_arrives(bool isVersion5)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        await using var agent = Link(((IPEndPoint)listener.LocalEndpoint).Port, isVersion5);
        agent.Start();
        var broker = await AcceptAsync();
        if (!isVersion5)
        {
            // The first login only discards an earlier session.
            await broker.ExpectAsync(RawMqtt.Disconnect);
            broker.Dispose();
            broker = await AcceptAsync();
        }

        using (broker)
        {
            await broker.ExpectAsync(0x82);
            await broker.SendAsync(broker.Head(Topic, 250 << 20, qos: 1));
            Assert.Equal([0, 1], (await broker.ExpectAsync(RawMqtt.PubAck))[..2]);
        }
        Assert.True(Assert.Single(received) is { IsOversized: true, Payload: [] });

        async Task<RawMqtt> AcceptAsync()
        {
            var accepted = new RawMqtt(await listener.AcceptSocketAsync(TestContext.Current.CancellationToken), isVersion5);
            await accepted.ExpectAsync(0x10);
            await accepted.SendAsync(RawMqtt.Packet(RawMqtt.ConnAck, new byte[isVersion5 ? 3 : 2]));
            return accepted;
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Large_retained_and_queued_messages_cost_no_connection_and_are_not_asked_for_again(bool isVersion5)
    {
        using var broker = new Mosquitto();
        await broker.StartAsync(broker.Persistence);
        using var folder = new TemporaryFolder();
        await using (var earlier = Link(broker.Port, isVersion5, folder.Root))
            await earlier.ConnectAsync();
        await PublishAsync(new byte[200_000], retain: true);
        await PublishAsync([1], retain: false);

        await using var agent = Link(broker.Port, isVersion5, folder.Root);
        await agent.ConnectAsync();
        await Eventually.That(() => received.Count == 3);
        Assert.Equal(1, agent.Connections);
        broker.Stop();
        await broker.StartAsync(broker.Persistence);
        await Eventually.That(() => agent.Connections == 2);
        await PublishAsync([2], retain: false);

        await Eventually.That(() => received.Last().Payload is [2]);
        Assert.Equal(
            [(true, false), (false, false), (true, true), (false, false)], received.Select(each => (each.IsOversized, each.IsRetained)));

        async Task PublishAsync(byte[] payload, bool retain)
        {
            using var meter = await RawMqtt.JoinAsync(broker.Port, "meter");
            await meter.PublishAsync(Topic, payload, retain);
        }
    }

    [Fact]
    public async Task The_client_reads_no_more_while_four_mebibytes_wait()
    {
        var log = new KeptLog();
        using var receiver = new MessageReceiver(new Subscriptions(log), new SessionRecord("", null, log));
        var packet = new MqttPublishPacket { Topic = Topic, PayloadSegment = new byte[65_536], ContentType = "unread" };
        var cancellation = TestContext.Current.CancellationToken;
        for (var count = 0; count < 64; count++)
            Assert.Null((await receiver.AdmitAsync(packet, cancellation)).ContentType);

        var next = receiver.AdmitAsync(packet, cancellation);
        Assert.False(next.IsCompleted);
        await receiver.ReceiveAsync(new("", new() { Topic = Topic, Payload = packet.Payload }, packet, (_, _) => Task.CompletedTask));

        await next.WaitAsync(Eventually.Patience, cancellation);
    }

    private RunningLink Link(int port, bool isVersion5, string? folder = null)
    {
        var link = new RunningLink(
            RunningLink.At(port) with { Protocol = isVersion5 ? MqttProtocol.Version5 : MqttProtocol.Version311 }, folder: folder);
        link.Link.Subscribe(Topic, received.Enqueue);
        return link;
    }
}
