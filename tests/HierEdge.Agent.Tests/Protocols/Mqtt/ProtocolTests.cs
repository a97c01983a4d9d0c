using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using MQTTnet;
using MQTTnet.Formatter;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

public sealed class ProtocolTests : IDisposable
{
    private readonly Mosquitto broker = new();

    public void Dispose() => broker.Dispose();

    [Theory]
    [InlineData("auto", "5", 3990, 4200)]
    [InlineData("5", "5", 3990, 4200)]
    [InlineData("3.1.1", "3.1.1", 0, 0)]
    public async Task Under_MQTT_5_the_broker_keeps_a_forecast_until_it_expires(string protocol, string spoken, uint least, uint most)
    {
        await broker.StartAsync();
        await using var agent = new RunningLink(MqttSettingsTests.Read($"url = '{broker.Url}'\nprotocol = '{protocol}'"));
        var bench = new PublishingBench(agent.Link);

        // It expires at eleven, and the broker is reached at ten to ten.
        bench.Issue(PayloadTests.Repeating(["ups"], _ => 1), PublishingBench.Nine.AddMinutes(20), []);
        bench.Time.Advance(TimeSpan.FromMinutes(30));
        await agent.ConnectAsync();
        await bench.FlushAsync();

        Assert.EndsWith($"with MQTT {spoken}.", Assert.Single(agent.Log.Infos));
        Assert.InRange(await SecondsLeftAsync("hieredge/athens-1/forecast/ups"), least, most);
        Assert.InRange(await SecondsLeftAsync("hieredge/athens-1/point/next_hour_kwh/ups"), least, most);
        Assert.Equal(0u, await SecondsLeftAsync(RunningLink.StatusTopic));
    }

    [Fact]
    public async Task A_refused_hour_is_not_counted_as_delivered_and_a_refused_retained_topic_holds_up_no_other()
    {
        using var folder = new TemporaryFolder();
        await broker.StartAsync($"acl_file {folder.Write("acl", "topic readwrite hieredge/#\n")}", "max_packet_size 1000");
        await using var agent = new RunningLink(RunningLink.At(broker.Port));
        await agent.ConnectAsync();
        OutgoingMessage allowed = new("hieredge/x", [1], Delivery.AtLeastOnce), forbidden = allowed with { Topic = "elsewhere" };

        Assert.Equal(1, await agent.Link.PublishAsync([allowed, forbidden, allowed]));
        Assert.Equal(0, await agent.Link.PublishAsync([allowed with { Payload = new byte[1000] }]));
        Assert.Equal(2, await agent.Link.PublishAsync([forbidden with { Delivery = Delivery.Retained }, allowed]));

        Assert.Collection(
            agent.Log.Warnings,
            line => Assert.Contains("refuses messages on elsewhere (NotAuthorized)", line),
            line => Assert.Contains("takes packets of 1000 bytes", line));
        Assert.Equal(1, agent.Connections);
    }

    [Fact]
    public async Task Several_senders_share_a_window_of_one_message_and_each_keeps_its_order()
    {
        await broker.StartAsync("max_inflight_messages 1");
        using var peer = await Peer.JoinAsync(broker.Port);
        await using var agent = new RunningLink(RunningLink.At(broker.Port));
        await agent.ConnectAsync();
        string[] topics = ["hieredge/a", "hieredge/b", "hieredge/c"];
        const string letters = "abcdefghijklmnopqrst";

        await Task.WhenAll(topics.Select(topic =>
            agent.Link.PublishAsync(letters.Select(letter => new OutgoingMessage(topic, [(byte)letter], Delivery.AtLeastOnce)))));

        await Eventually.That(() => topics.All(topic => string.Concat(peer.On(topic)) == letters));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_broker_that_refuses_MQTT_5_or_hangs_up_on_it_is_spoken_to_in_3_1_1(bool answers)
    {
        var cancellation = TestContext.Current.CancellationToken;
        using var older = new TcpListener(IPAddress.Loopback, 0);
        older.Start();
        var login = new BrokerLogin(RunningLink.At(((IPEndPoint)older.LocalEndpoint).Port), new("test", null), TimeProvider.System);
        var connecting = login.ConnectAsync(SessionRequest.None, cancellation);

        // The protocol level is the ninth byte of a short CONNECT. A CONNACK of 3.1.1 ends in 1 for a version that it lacks.
        foreach (var (level, connAck) in new (int, byte[])[] { (5, answers ? [0x20, 2, 0, 1] : []), (4, [0x20, 2, 0, 0]) })
        {
            using var client = await older.AcceptTcpClientAsync(cancellation);
            var connect = new byte[200];
            await client.GetStream().ReadAtLeastAsync(connect, 9, cancellationToken: cancellation);
            Assert.Equal(level, connect[8]);
            await client.GetStream().WriteAsync(connAck, cancellation);
            if (level == 5)
                continue;
            using var session = await connecting;
            Assert.False(session.IsVersion5);
        }
    }

    private async Task<uint> SecondsLeftAsync(string topic)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        var seconds = new TaskCompletionSource<uint>(TaskCreationOptions.RunContinuationsAsynchronously);
        client.ApplicationMessageReceivedAsync +=
            got => Task.FromResult(seconds.TrySetResult(got.ApplicationMessage.MessageExpiryInterval));
        var options = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port);
        await client.ConnectAsync(options.WithProtocolVersion(MqttProtocolVersion.V500).Build());
        await client.SubscribeAsync(topic);
        return await seconds.Task.WaitAsync(Eventually.Patience);
    }
}
