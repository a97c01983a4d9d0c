using System.Collections.Concurrent;
using System.Text;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Protocols.Mqtt.Embedded;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>Each behaviour, against both the embedded broker and Mosquitto.</summary>
public abstract class BrokerConnectionTests : IAsyncDisposable
{
    private const string Status = RunningLink.StatusTopic;

    private readonly ConcurrentQueue<IncomingMessage> received = [];

    protected abstract int Port { get; }

    private string[] Payloads => [.. received.Select(message => Encoding.UTF8.GetString(message.Payload))];

    public virtual async ValueTask DisposeAsync()
    {
        await StopBrokerAsync();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task Status_is_online_and_then_offline_after_a_clean_stop_and_is_retained()
    {
        await StartBrokerAsync();
        await using var agent = new RunningLink(RunningLink.At(Port));
        await agent.ConnectAsync();
        using var peer = await Peer.JoinAsync(Port);
        await Eventually.That(() => peer.On(Status) is ["online"]);

        await agent.StopAsync();

        using var latecomer = await Peer.JoinAsync(Port);
        await Eventually.That(() => peer.On(Status) is ["online", "offline"] && latecomer.On(Status) is ["offline"]);
        Assert.False(agent.Link.State.IsConnected);
        Assert.Empty(agent.Log.Warnings);
    }

    [Fact]
    public async Task The_will_says_offline_when_the_network_is_cut()
    {
        await StartBrokerAsync();
        using var peer = await Peer.JoinAsync(Port);
        using var relay = new Relay(Port);
        await using var agent = new RunningLink(RunningLink.At(relay.Port));
        await agent.ConnectAsync();

        relay.Cut();

        await Eventually.That(() => peer.On(Status) is ["online", "offline"]);
        using var latecomer = await Peer.JoinAsync(Port);
        await Eventually.That(() => latecomer.On(Status) is ["offline"]);
    }

    [Fact]
    public async Task A_late_broker_is_waited_for()
    {
        await using var agent = new RunningLink(RunningLink.At(Port));
        agent.Start();
        Assert.Contains("refused. Start the broker", await agent.ProblemAsync());
        Assert.Equal(0, await agent.Link.PublishAsync([new("hieredge/x", [], Delivery.AtLeastOnce)]));

        await StartBrokerAsync();

        await Eventually.That(() => agent.Connections == 1);
        Assert.True(agent.Link.State is { IsConnected: true, Problem: null, Refusals: [], Limits: [] });
    }

    [Fact]
    public async Task After_the_broker_restarts_it_subscribes_and_announces_again()
    {
        await StartBrokerAsync();
        await using var agent = new RunningLink(RunningLink.At(Port));
        agent.Link.Subscribe("meters/ups", received.Enqueue);
        await agent.ConnectAsync();

        await StopBrokerAsync();
        await StartBrokerAsync();

        await Eventually.That(() => agent.Connections == 2);
        using var peer = await Peer.JoinAsync(Port);
        await peer.PublishAsync("meters/ups", "7");
        await Eventually.That(() => Payloads is ["7"] && peer.On(Status) is ["online"]);
    }

    [Fact]
    public async Task A_long_run_of_messages_arrives_whole_and_in_order()
    {
        await StartBrokerAsync();
        using var peer = await Peer.JoinAsync(Port);
        await using var agent = new RunningLink(RunningLink.At(Port));
        await agent.ConnectAsync();
        // Large enough to fill the socket's buffer, so that writes have to queue.
        string[] payloads = [.. Enumerable.Range(0, 900).Select(number => $"{number}".PadRight(number % 7 * 3000))];

        var acknowledged = await agent.Link.PublishAsync(
            payloads.Select(payload => new OutgoingMessage("hieredge/x", Encoding.UTF8.GetBytes(payload), Delivery.AtLeastOnce)));

        Assert.Equal(payloads.Length, acknowledged);
        await Eventually.That(() => peer.On("hieredge/x").Length == payloads.Length);
        Assert.Equal(payloads, peer.On("hieredge/x"));
    }

    [Fact]
    public async Task Only_a_message_stored_before_the_subscription_counts_as_retained()
    {
        await StartBrokerAsync();
        using var peer = await Peer.JoinAsync(Port);
        await peer.PublishAsync("meters/ups", "old", retain: true);
        await using var agent = new RunningLink(RunningLink.At(Port));
        agent.Link.Subscribe("meters/+", received.Enqueue);
        await agent.ConnectAsync();

        await peer.PublishAsync("meters/ups", "fresh", retain: true);

        await Eventually.That(() => Payloads is ["old", "fresh"]);
        Assert.Equal([("meters/ups", true), ("meters/ups", false)], received.Select(one => (one.Topic, one.IsRetained)));
    }

    [Fact]
    public async Task Neither_an_oversized_payload_nor_a_throwing_handler_disturbs_the_rest()
    {
        await StartBrokerAsync();
        using var peer = await Peer.JoinAsync(Port);
        await using var agent = new RunningLink(RunningLink.At(Port));
        agent.Link.Subscribe("meters/ups", _ => throw new FormatException("Not a number."));
        agent.Link.Subscribe("meters/ups", received.Enqueue);
        await agent.ConnectAsync();

        foreach (var length in new[] { 65_537, 65_536, 200_000, 1 })
            await peer.PublishAsync("meters/ups", new string('7', length));

        await Eventually.That(() => received.Count == 4);
        Assert.Equal(
            [(0, true), (65_536, false), (0, true), (1, false)], received.Select(each => (each.Payload.Length, each.IsOversized)));
        Assert.Equal((2, 1, 2), (agent.Link.OversizedMessages, agent.Connections, agent.Log.Warnings.Count));
    }

    [Fact]
    public async Task A_probe_leaves_a_running_agent_alone()
    {
        await StartBrokerAsync();
        using var peer = await Peer.JoinAsync(Port);
        await using var agent = new RunningLink(RunningLink.At(Port));
        await agent.ConnectAsync();

        Assert.Null(await RunningLink.ProbeAsync(RunningLink.At(Port), TestContext.Current.CancellationToken));

        Assert.Equal(1, await agent.Link.PublishAsync([new("hieredge/x", [1], Delivery.AtLeastOnce)]));
        await Eventually.That(() => peer.On("hieredge/x") is [_]);
        Assert.Equal(["online"], peer.On(Status));
    }

    protected abstract Task StartBrokerAsync();

    protected abstract Task StopBrokerAsync();

    public sealed class WithEmbeddedBroker : BrokerConnectionTests
    {
        private EmbeddedBroker? broker;

        protected override int Port { get; } = Mosquitto.FreePort();

        protected override Task StartBrokerAsync()
        {
            broker = EmbeddedBroker.Start(Port, "athens-1");
            return Task.CompletedTask;
        }

        protected override Task StopBrokerAsync() => broker?.DisposeAsync().AsTask() ?? Task.CompletedTask;
    }

    public sealed class WithMosquitto : BrokerConnectionTests
    {
        private readonly Mosquitto broker = new();

        protected override int Port => broker.Port;

        public override async ValueTask DisposeAsync()
        {
            await base.DisposeAsync();
            broker.Dispose();
        }

        protected override Task StartBrokerAsync() => broker.StartAsync();

        protected override Task StopBrokerAsync() => Task.Run(broker.Kill);
    }
}
