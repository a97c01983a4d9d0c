using System.Collections.Concurrent;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

public sealed class UnresponsiveBrokerTests : IAsyncLifetime
{
    private readonly int port = Mosquitto.FreePort();
    private readonly WatchedTime time = new();
    private EmbeddedBroker broker = null!;

    public ValueTask InitializeAsync()
    {
        broker = EmbeddedBroker.Start(port);
        return ValueTask.CompletedTask;
    }

    public ValueTask DisposeAsync() => broker.DisposeAsync();

    [Fact]
    public async Task Pauses_double_up_to_ten_seconds_and_the_problem_is_logged_once()
    {
        // A missing password file fails before any network, so the pauses are the only timers.
        using var folder = new TemporaryFolder();
        await using var agent = new RunningLink(
            RunningLink.At(port) with { Username = "gateway", PasswordFile = folder.PathOf("absent") }, time);
        agent.Start();

        for (var attempts = 1; attempts < 8; attempts++)
        {
            await Eventually.That(() => time.TimerSeconds.Count == attempts);
            time.Advance(TimeSpan.FromSeconds(10));
        }

        Assert.Equal([0.5, 1, 2, 4, 8, 10, 10], time.TimerSeconds.Take(7));
        Assert.Contains("Check password_file", Assert.Single(agent.Log.Warnings));
    }

    [Fact]
    public async Task A_broker_that_accepts_and_never_answers_is_given_up_on()
    {
        using var relay = new Relay(port);
        relay.Mute();
        await using var agent = new RunningLink(RunningLink.At(relay.Port), time);
        agent.Start();
        await Eventually.That(() => relay.HasSwallowed);

        await PassTimeUntil(() => agent.Link.State.Problem is not null);

        Assert.Contains("does not answer", await agent.ProblemAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_broker_that_hangs_later_is_noticed_by_a_message_or_a_ping(bool isPublishing)
    {
        using var relay = new Relay(port);
        await using var agent = new RunningLink(RunningLink.At(relay.Port), time);
        await agent.ConnectAsync();
        relay.Mute();

        var message = new OutgoingMessage("hieredge/x", [1], Delivery.AtLeastOnce);
        var publishing = agent.Link.PublishAsync(Enumerable.Repeat(message, isPublishing ? 100 : 0));
        await PassTimeUntil(() => publishing.IsCompleted && !agent.Link.State.IsConnected);

        Assert.Equal(0, await publishing);
        Assert.Contains("does not answer", await agent.ProblemAsync());
    }

    [Fact]
    public async Task A_hung_broker_delays_a_stop_by_two_seconds()
    {
        using var relay = new Relay(port);
        await using var agent = new RunningLink(RunningLink.At(relay.Port), time);
        await agent.ConnectAsync();
        relay.Mute();

        var stopping = agent.StopAsync();
        await Eventually.That(() => time.TimerSeconds.Contains(2));
        time.Advance(TimeSpan.FromSeconds(2));

        await stopping;
        Assert.False(agent.Link.State.IsConnected);
    }

    private Task PassTimeUntil(Func<bool> holds) => Eventually.That(() =>
    {
        time.Advance(TimeSpan.FromSeconds(1));
        return holds();
    });

    private sealed class WatchedTime : FakeTimeProvider
    {
        public ConcurrentQueue<double> TimerSeconds { get; } = [];

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            TimerSeconds.Enqueue(dueTime.TotalSeconds);
            return timer;
        }
    }
}
