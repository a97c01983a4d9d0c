using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Agent.Tests.Inputs.Pulses;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Inputs.Simulated;

public sealed class SimulatedSourceTests
{
    private static readonly DateTimeOffset Start = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);
    private readonly RecordingFeed feed = new();

    [Theory]
    [InlineData(0.05, 1000, 50)]
    [InlineData(12.3, 1000, 12_300)]
    [InlineData(900, 10, 9000)]
    [InlineData(1e12, 1000, 45_000)]
    [InlineData(0, 1000, 0)]
    [InlineData(-5, 1000, 0)]
    [InlineData(double.NaN, 1000, 0)]
    public async Task An_hour_of_load_gives_its_energy_in_pulses_up_to_the_fastest_rate(double kw, double perKwh, int pulses)
    {
        await RunAnHourAsync(new SimulatedInput(_ => kw), perKwh);

        Assert.Equal(pulses, feed.Total);
        Assert.Equal(0, feed.Spikes);
        Assert.All(feed.Widths, width => Assert.InRange(width.TotalMilliseconds, 30, 50));
        Assert.Equal(3600, feed.ObservedSeconds, 0.05);
    }

    [Fact]
    public async Task Pulses_follow_the_load_as_it_changes()
    {
        await RunAnHourAsync(new SimulatedInput(at => at < Start.AddMinutes(45) ? 0 : 8), 1000);

        Assert.InRange(feed.Total, 1997, 2000);
    }

    [Fact]
    public async Task The_edges_bounce_so_the_filter_has_work_to_do()
    {
        await RunAnHourAsync(new SimulatedInput(_ => 1) { Filter = TimeSpan.Zero }, 1000);

        Assert.Equal(3000, feed.Total);
    }

    private async Task RunAnHourAsync(SimulatedInput input, double pulsesPerKwh)
    {
        var time = new FakeTimeProvider(Start);
        using var stop = new CancellationTokenSource();
        var heartbeat = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var source = new SimulatedSource([(input, pulsesPerKwh, feed)], time);
        source.Open();
        time.Advance(TimeSpan.FromSeconds(3599.75));
        var running = source.RunAsync(heartbeat.SetResult, stop.Token);
        time.Advance(TimeSpan.FromSeconds(0.25));
        await heartbeat.Task.WaitAsync(TimeSpan.FromMinutes(1));
        await stop.CancelAsync();
        await running;
    }
}
