namespace HierEdge.Agent.Tests.Protocols.Mqtt.Embedded;

/// <summary>A reading that the embedded broker has acknowledged reaches the agent, or is counted as dropped.</summary>
public sealed class AbsentAgentTests : IAsyncDisposable
{
    private readonly BrokerBench bench = new(awaitsAgent: true);

    public ValueTask DisposeAsync() => bench.DisposeAsync();

    [Fact]
    public async Task A_reading_waits_until_the_agent_has_subscribed_at_its_start_and_after_it_has_left()
    {
        var meter = await bench.JoinAsync();
        foreach (byte reading in new[] { 1, 2 })
        {
            // The second login ends the first, with its subscription.
            var agent = await bench.JoinAsync(BrokerBench.AgentId);
            var publishing = meter.PublishAsync("meter", [reading]);
            await (await bench.JoinAsync()).PingAsync();

            await agent.SubscribeAsync(["meter"]);
            Assert.False(publishing.IsCompleted);
            await agent.PublishAsync("status", [1]);

            await publishing;
            Assert.Equal([reading], (await agent.ReceiveAsync()).Payload);
            bench.Time.Advance(TimeSpan.FromMinutes(1));
        }
    }

    [Fact]
    public async Task An_agent_that_stays_away_does_not_stop_the_other_clients()
    {
        var subscriber = await bench.SubscriberAsync("meter");
        var publishing = (await bench.JoinAsync()).PublishAsync("meter", [1]);

        bench.Time.Advance(TimeSpan.FromSeconds(9));
        await bench.WhileTimePassesAsync(publishing);

        Assert.Equal([1], (await subscriber.ReceiveAsync()).Payload);
    }

    [Fact]
    public async Task Readings_that_the_agent_leaves_behind_are_counted_and_logged()
    {
        var agent = await bench.SubscriberAsync("meter", BrokerBench.AgentId, properties: [0x21, 0, 1]);
        await agent.PublishAsync("status", [1]);
        var meter = await bench.JoinAsync();
        for (var count = 0; count < 3; count++)
            await meter.PublishAsync("meter", [1]);

        await bench.JoinAsync(BrokerBench.AgentId);

        Assert.Equal(3, bench.Broker.Refused.Queued);
        Assert.Contains($"dropped a message for '{BrokerBench.AgentId}'", Assert.Single(bench.Log.Warnings));
    }
}
