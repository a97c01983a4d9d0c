using System.Text;
using HierEdge.Agent.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Refusals;

public sealed class StrictBrokerTests : IAsyncLifetime
{
    private readonly StrictBroker broker = new();
    private readonly FakeTimeProvider time = new();

    public async ValueTask InitializeAsync() => await broker.StartAsync();

    public ValueTask DisposeAsync()
    {
        broker.Dispose();
        return ValueTask.CompletedTask;
    }

    [Theory]
    [InlineData(100, 164)]
    [InlineData(10, 41)]
    public async Task Under_a_quota_every_message_arrives_and_the_newest_on_a_topic_is_the_last(int perSecond, int count)
    {
        Dictionary<long, int> bySecond = [];
        broker.IsOverQuota = () =>
        {
            var second = time.GetUtcNow().ToUnixTimeSeconds();
            return (bySecond[second] = bySecond.GetValueOrDefault(second) + 1) > perSecond;
        };
        await using var agent = await ConnectAsync("5");

        var publishing = agent.Link.PublishAsync(
            Enumerable.Range(0, count).Select(number => Message($"forecast/{number % 7}", $"{number}")));
        await Eventually.That(() => agent.Link.State.Limits is [_]);
        await PassTimeUntil(() => publishing.IsCompleted, TimeSpan.FromMilliseconds(25));

        Assert.Equal(count, await publishing);
        var taken = broker.Taken.Skip(1).ToList();
        Assert.Equal(Enumerable.Range(0, count), taken.Select(message => int.Parse(message.Payload)).Distinct().Order());
        foreach (var numbers in taken.GroupBy(message => message.Topic, message => int.Parse(message.Payload)))
            Assert.Equal(numbers.Max(), numbers.Last());
        Assert.Empty(agent.Link.State.Refusals);
        Assert.Equal(1, agent.Connections);
        await StopAsync(agent);
    }

    [Fact]
    public async Task A_quota_that_never_frees_is_named()
    {
        await using var agent = await ConnectAsync("5");
        broker.IsOverQuota = () => true;

        var publishing = agent.Link.PublishAsync([Message("hourly/ups") with { Delivery = Delivery.AtLeastOnce }]);
        await PassTimeUntil(() => publishing.IsCompleted, TimeSpan.FromMilliseconds(100));

        Assert.Equal(0, await publishing);
        Assert.Contains("hourly/ups (QuotaExceeded)", Assert.Single(agent.Link.State.Refusals));
        await StopAsync(agent);
    }

    [Fact]
    public async Task A_message_that_waits_for_the_quota_at_a_reload_is_not_sent()
    {
        await using var agent = await ConnectAsync("5");
        broker.IsOverQuota = () => true;
        var publishing = agent.Link.PublishAsync([Message("point/energy_kwh/ups", "old")]);
        await Eventually.That(() => agent.Link.State.Limits is [_]);

        agent.Link.HoldMessages();
        agent.Link.ReleaseMessages();
        broker.IsOverQuota = () => false;
        await PassTimeUntil(() => publishing.IsCompleted, TimeSpan.FromMilliseconds(100));

        Assert.DoesNotContain(broker.Taken, message => message.Payload == "old");
    }

    [Fact]
    public async Task A_broker_that_drops_a_message_in_silence_is_taken_to_have_a_quota()
    {
        await using var agent = await ConnectAsync("3.1.1");
        broker.Ignores = topic => topic.EndsWith("/dropped", StringComparison.Ordinal);

        var publishing = agent.Link.PublishAsync([Message("dropped")]);
        await agent.Link.PublishAsync([Message("answered")]);
        await PassTimeUntil(() => agent.Connections == 2, TimeSpan.FromMilliseconds(250));

        Assert.Equal(0, await publishing);
        Assert.Contains("sends 80 messages a second", Assert.Single(agent.Link.State.Limits));
        await StopAsync(agent);
    }

    [Theory]
    [InlineData("5", "point/energy_kwh")]
    [InlineData("3.1.1", "point/power_kw")]
    public async Task Topics_too_deep_for_the_broker_are_named_and_held_back_and_the_others_arrive(string protocol, string point)
    {
        broker.HangsUpOn = message => message.Topic.Count('/') > 7;
        await using var agent = await ConnectAsync(protocol);
        var delivery = point == "point/power_kw" ? Delivery.AtMostOnce : Delivery.Retained;
        OutgoingMessage[] round =
        [
            .. Enumerable.Range(0, 20).SelectMany(meter => new[] { $"a/b/c/d/{meter}", $"a/b/c/{meter}" })
                .Select(node => Message($"{point}/{node}") with { Delivery = delivery }),
        ];

        await RepeatUntilSentAsync(agent, round);

        Assert.Equal(4, agent.Connections);
        Assert.Equal(20, broker.Taken.Select(message => message.Topic).Distinct().Count(topic => topic.Contains(point)));
        Assert.Matches("a/b/c/d/0 and 19 more .* only 7 slashes", Assert.Single(agent.Link.State.Refusals));
    }

    [Fact]
    public async Task A_topic_that_was_held_back_is_sent_after_a_reload()
    {
        broker.HangsUpOn = message => message.Topic.EndsWith("/secret", StringComparison.Ordinal);
        await using var agent = await ConnectAsync("3.1.1");
        await RepeatUntilSentAsync(agent, [Message("forecast/secret"), Message("forecast/ups")]);
        Assert.Contains("forecast/secret by closing the connection", Assert.Single(agent.Link.State.Refusals));

        broker.HangsUpOn = _ => false;
        agent.Link.ReleaseMessages();
        await agent.Link.PublishAsync([Message("forecast/secret")]);

        Assert.Contains(broker.Taken, message => message.Topic.EndsWith("/secret", StringComparison.Ordinal));
        Assert.Empty(agent.Link.State.Refusals);
    }

    [Fact]
    public async Task A_refused_subscription_is_shown_and_asked_for_again()
    {
        broker.RefusesSubscriptions = true;
        await using var agent = new RunningLink(RunningLink.At(broker.Port), time);
        agent.Link.Subscribe("meters/ups", _ => { });
        await agent.ConnectAsync();
        Assert.Contains("subscription to meters/ups", Assert.Single(agent.Link.State.Refusals));

        broker.RefusesSubscriptions = false;

        await PassTimeUntil(() => agent.Link.State.Refusals is [], TimeSpan.FromMilliseconds(250));
        Assert.Equal(1, agent.Connections);
    }

    [Theory]
    [InlineData(MqttDisconnectReasonCode.SessionTakenOver, "Another gateway has this site id")]
    [InlineData(MqttDisconnectReasonCode.AdministrativeAction, "(AdministrativeAction)")]
    public async Task The_reason_for_a_disconnection_is_shown(MqttDisconnectReasonCode reason, string phrase)
    {
        await using var agent = await ConnectAsync("5");

        await broker.DisconnectAsync(reason);

        Assert.Contains(phrase, await agent.ProblemAsync());
        Assert.Contains(phrase, agent.Link.State.Problem);
    }

    private static OutgoingMessage Message(string topic, string payload = "1") =>
        new($"hieredge/athens-1/{topic}", Encoding.UTF8.GetBytes(payload), Delivery.Retained);

    private async Task<RunningLink> ConnectAsync(string protocol)
    {
        var agent = new RunningLink(MqttSettingsTests.Read($"url = 'mqtt://127.0.0.1:{broker.Port}'\nprotocol = '{protocol}'"), time);
        await agent.ConnectAsync();
        return agent;
    }

    private async Task RepeatUntilSentAsync(RunningLink agent, OutgoingMessage[] round)
    {
        for (var connections = 1; await agent.Link.PublishAsync(round) < round.Length; connections++)
        {
            Assert.InRange(connections, 1, 3);
            await PassTimeUntil(() => agent.Connections > connections, TimeSpan.FromMilliseconds(25));
        }
    }

    // The last status waits for the pace, so time must pass.
    private Task StopAsync(RunningLink agent)
    {
        var stopping = agent.StopAsync();
        return PassTimeUntil(() => stopping.IsCompleted, TimeSpan.FromMilliseconds(250));
    }

    private Task PassTimeUntil(Func<bool> holds, TimeSpan step) => Eventually.That(() =>
    {
        time.Advance(step);
        return holds();
    });
}
