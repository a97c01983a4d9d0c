using System.Collections.Concurrent;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>What a broker keeps for the agent while it is away.</summary>
public sealed class SessionTests : IDisposable
{
    private const string Topic = "meters/ups";

    private readonly Mosquitto broker = new();
    private readonly TemporaryFolder folder = new();
    private readonly ConcurrentQueue<IncomingMessage> received = [];

    private string[] Payloads => [.. received.Select(message => Encoding.UTF8.GetString(message.Payload))];

    public void Dispose()
    {
        broker.Dispose();
        folder.Dispose();
    }

    [Theory, InlineData("5"), InlineData("3.1.1")]
    public async Task Messages_sent_during_a_restart_arrive_once_in_order_and_as_queued_even_after_a_probe(string protocol)
    {
        // The broker sends two messages at a time, so nearly all of them come after it has answered the subscription.
        await broker.StartAsync("max_inflight_messages 2");
        using var meter = await Peer.JoinAsync(broker.Port);
        await VisitAsync(Link(protocol));
        string[] sent = [.. Enumerable.Range(0, 300).Select(number => $"{number}")];
        foreach (var payload in sent)
            await meter.PublishAsync(Topic, payload);
        Assert.Null(await RunningLink.ProbeAsync(Settings(protocol), TestContext.Current.CancellationToken));

        await using var agent = Link(protocol);
        await agent.ConnectAsync();

        await Eventually.That(() => received.Count == sent.Length);
        Assert.Equal(sent, Payloads);
        Assert.All(received, message => Assert.True(message.IsQueued));
        await Eventually.That(() =>
        {
            meter.PublishAtMostOnce(Topic, "live");
            return !received.Last().IsQueued;
        });
        Assert.Empty(agent.Log.Warnings);
    }

    [Theory, InlineData("5"), InlineData("3.1.1")]
    public async Task Messages_that_come_after_the_last_commit_stay_with_the_broker(string protocol)
    {
        await broker.StartAsync();
        using var meter = await Peer.JoinAsync(broker.Port);
        await using (var first = Link(protocol))
        {
            await first.ConnectAsync();
            await meter.PublishAsync(Topic, "1");
            await Eventually.That(() => Payloads is ["1"]);
            first.Link.HoldMessages();
            await meter.PublishAsync(Topic, "1");
            await meter.PublishAsync(Topic, "2");
        }

        await using var second = Link(protocol);
        await second.ConnectAsync();

        await Eventually.That(() => Payloads is [.., "2"]);
        Assert.Equal(["1", "1", "2"], Payloads);
        Assert.Equal([false, true, true], received.Select(message => message.IsQueued));
    }

    [Fact]
    public async Task A_message_whose_acknowledgement_was_lost_is_not_handled_again_after_a_restart()
    {
        await broker.StartAsync();
        using var meter = await Peer.JoinAsync(broker.Port);
        using var relay = new Relay(broker.Port);
        await using (var first = new RunningLink(RunningLink.At(relay.Port), folder: folder.Root))
        {
            first.Link.Subscribe(Topic, message =>
            {
                relay.Mute();
                received.Enqueue(message);
            });
            await first.ConnectAsync();
            await meter.PublishAsync(Topic, "0.25");
            await Eventually.That(() => relay.HasSwallowed);
        }
        await meter.PublishAsync(Topic, "0.25");
        await meter.PublishAsync(Topic, "end");

        // The relay carries one connection, so the next run goes to the broker's own port.
        var file = folder.PathOf(SessionRecord.FileName);
        File.WriteAllText(file, File.ReadAllText(file).Replace($":{relay.Port} ", $":{broker.Port} ", StringComparison.Ordinal));
        await using var second = Link("5");
        await second.ConnectAsync();

        await Eventually.That(() => Payloads is [.., "end"]);
        Assert.Equal(["0.25", "0.25", "end"], Payloads);
    }

    [Theory, InlineData("5"), InlineData("3.1.1")]
    public async Task A_subscription_that_the_site_no_longer_has_does_not_fill_the_brokers_queue(string protocol)
    {
        await broker.StartAsync("max_queued_messages 5");
        using var meter = await Peer.JoinAsync(broker.Port);
        await VisitAsync(Link(protocol, "old/#"));
        await VisitAsync(Link(protocol));
        for (var count = 0; count < 50; count++)
            await meter.PublishAsync("old/chatter", "x");
        await meter.PublishAsync(Topic, "kept");

        await using var agent = Link(protocol);
        await agent.ConnectAsync();

        await Eventually.That(() => Payloads is ["kept"]);
    }

    [Theory, InlineData("5", ""), InlineData("3.1.1", ""), InlineData("5", "{"), InlineData("5", "{}")]
    public async Task A_session_that_this_store_does_not_know_is_discarded_and_a_new_one_is_kept(string protocol, string record)
    {
        await broker.StartAsync();
        using var meter = await Peer.JoinAsync(broker.Port);
        await VisitAsync(Link(protocol));
        await meter.PublishAsync(Topic, "for another store");
        File.Delete(folder.PathOf(SessionRecord.FileName));
        if (record != "")
            folder.Write(SessionRecord.FileName, record);
        await VisitAsync(Link(protocol));
        await meter.PublishAsync(Topic, "for this one");

        await using var agent = Link(protocol);
        await agent.ConnectAsync();

        await Eventually.That(() => !received.IsEmpty);
        Assert.Equal(["for this one"], Payloads);
    }

    [Theory, InlineData("auto"), InlineData("3.1.1")]
    public async Task A_broker_that_refuses_sessions_is_used_without_one(string protocol)
    {
        var options = new MqttServerOptionsBuilder().WithDefaultEndpoint().WithDefaultEndpointPort(broker.Port)
            .WithDefaultEndpointBoundIPAddress(System.Net.IPAddress.Loopback)
            .WithDefaultEndpointBoundIPV6Address(System.Net.IPAddress.None);
        using var server = new MqttServerFactory().CreateMqttServer(options.Build());
        server.ValidatingConnectionAsync += login =>
        {
            if (login.CleanSession == false || login.SessionExpiryInterval > 0)
                login.ReasonCode = MqttConnectReasonCode.NotAuthorized;
            return Task.CompletedTask;
        };
        await server.StartAsync();
        using var meter = await Peer.JoinAsync(broker.Port);
        await using var agent = Link(protocol);

        await agent.ConnectAsync();
        await meter.PublishAsync(Topic, "7");

        await Eventually.That(() => Payloads is ["7"]);
        Assert.False(received.Single().IsQueued);
        Assert.Contains("refuses to keep a session", Assert.Single(agent.Log.Warnings));
    }

    private static async Task VisitAsync(RunningLink link)
    {
        await using (link)
            await link.ConnectAsync();
    }

    private MqttSettings Settings(string protocol) => MqttSettingsTests.Read($"url = '{broker.Url}'\nprotocol = '{protocol}'");

    private RunningLink Link(string protocol, string filter = Topic)
    {
        var link = new RunningLink(Settings(protocol), folder: folder.Root);
        link.Link.Subscribe(filter, received.Enqueue);
        return link;
    }
}
