using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

public sealed class MqttOutputTests
{
    private const string Energy = "point/energy_kwh/ups";

    private readonly PublishingBench bench = new();

    [Fact]
    public async Task While_the_broker_is_away_only_the_latest_is_kept_and_power_is_dropped()
    {
        bench.Link.Disconnect();
        for (var kwh = 1; kwh <= 3; kwh++)
            bench.Totals.Set([new("ups", kwh, null)]);
        bench.Power.Set([new("ups", 4)]);

        bench.Link.Connect();
        await bench.FlushAsync();

        Assert.Equal([(Energy, "3")], bench.Link.Arrived.Select(message => (message.Topic, message.Payload)));
    }

    [Fact]
    public async Task Retained_topics_and_no_others_are_sent_again_on_every_connect()
    {
        bench.Issue(PayloadTests.Repeating(["ups"], _ => 1), PublishingBench.Nine, []);
        bench.Totals.Set([new("ups", 1, null)]);
        bench.Status.Set(bench.ReadStatus());
        bench.Power.Set([new("ups", 4)]);
        bench.Book(0, "ups", 1);
        await bench.FlushAsync();

        bench.Link.Connect();
        await bench.FlushAsync();
        await bench.FlushAsync();

        string[] topics = ["forecast/ups", "point/next_hour_kwh/ups", Energy, "health", "point/power_kw/ups", "hourly/ups"];
        Assert.Equal([2, 2, 2, 2, 1, 1], topics.Select(topic => bench.Link.On(topic).Length));
    }

    [Fact]
    public async Task A_newer_total_waits_for_the_one_in_flight_even_across_a_stop_and_a_flush()
    {
        using var stopping = new CancellationTokenSource();
        var running = bench.RunAsync(stopping.Token);
        var release = await HoldNextMessageAsync(() => bench.Totals.Set([new("ups", 1, null)]));

        bench.Totals.Set([new("ups", 2, null)]);
        bench.Totals.Set([new("ups", 3, null)]);
        await stopping.CancelAsync();
        await running;
        var flushing = bench.FlushAsync();
        release();
        await flushing;

        Assert.Equal(["1", "3"], bench.Link.On(Energy));
    }

    [Fact]
    public async Task A_stalled_replay_does_not_hold_up_live_values()
    {
        using var stopping = new CancellationTokenSource();
        var running = bench.RunAsync(stopping.Token);
        await HoldNextMessageAsync(() => bench.Book(0, "ups", 1));

        bench.Power.Set([new("ups", 4)]);
        await Eventually.That(() => bench.Link.On("point/power_kw/ups") is ["4"]);
        Assert.Equal(PublishingBench.Nine, bench.Delivered.Position);
        await stopping.CancelAsync();
        await running;
    }

    [Fact]
    public async Task A_store_that_cannot_be_read_is_tried_again_and_reported_once()
    {
        var reads = 0;
        bench.AfterRead = () => _ = ++reads > 3 ? 0 : throw new IOException("The card is busy.");
        bench.Book(0, "ups", 1);
        using var stopping = new CancellationTokenSource();
        var running = bench.RunAsync(stopping.Token);

        await Eventually.That(() =>
        {
            bench.Time.Advance(TimeSpan.FromSeconds(10));
            return bench.Link.On("hourly/ups") is [_];
        });

        Assert.Contains("The card is busy.", Assert.Single(bench.Log.Warnings));
        await stopping.CancelAsync();
        await running;
    }

    /// <summary>Returns, once the first message that the action causes is in flight, the way to let it arrive.</summary>
    private async Task<Action> HoldNextMessageAsync(Action cause)
    {
        TaskCompletionSource held = new(TaskCreationOptions.RunContinuationsAsynchronously), released = new();
        bench.Link.InFlight = () => held.TrySetResult() ? released.Task : Task.CompletedTask;
        cause();
        await held.Task.WaitAsync(Eventually.Patience);
        return released.SetResult;
    }
}
