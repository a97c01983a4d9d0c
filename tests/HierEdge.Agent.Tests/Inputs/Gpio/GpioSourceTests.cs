using HierEdge.Agent.Tests.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

public sealed class GpioSourceTests
{
    private readonly GpioBench bench = new();

    private FakeKernel Kernel => bench.Kernel;

    private RecordingFeed[] Feeds => bench.Feeds;

    [Fact]
    public async Task Three_lines_count_at_once_and_are_reported_every_second()
    {
        Kernel[0].Send(100, fromMs: 100, everyMs: 80, GpioBench.CleanPulse);
        Kernel[1].Send(70, fromMs: 105, everyMs: 130, GpioBench.BouncingPulse);
        Kernel[2].Send(9, fromMs: 990, everyMs: 1000, 0, 2);

        await bench.RunAsync(stopMs: 10_000);

        Assert.Equal([100, 70, 0], Feeds.Select(feed => feed.Total));
        Assert.Equal([0, 0, 9], Feeds.Select(feed => feed.Spikes));
        Assert.All(Feeds, feed => Assert.InRange(feed.ObservedSeconds, 9.9, 10.3));
        Assert.All(Feeds, feed => Assert.InRange(feed.Spans.Count, 9, 11));
        Assert.InRange(bench.Heartbeats, 9, 11);
        Assert.False(Kernel[0].IsOpen);
    }

    [Fact]
    public async Task An_active_high_line_pulses_on_its_rising_edge()
    {
        bench.Inputs[0] = bench.Inputs[0] with { ActiveLow = false };
        Kernel[0].IsHigh = false;
        Kernel[0].Send(1, fromMs: 100, everyMs: 0, GpioBench.CleanPulse);

        await bench.RunAsync(stopMs: 1000);

        Assert.Equal([TimeSpan.FromMilliseconds(100)], Feeds[0].Pulses);
    }

    [Fact]
    public async Task A_long_pulse_is_reported_without_waiting_for_its_end()
    {
        var reported = 0;
        Kernel[0].Send(1, fromMs: 100, everyMs: 0, 0, 500);
        Kernel.At(125, () => reported = Feeds[0].Pulses.Count);

        await bench.RunAsync(stopMs: 1000);

        Assert.Equal(1, reported);
    }

    [Fact]
    public async Task A_stall_changes_neither_the_pulses_nor_their_times_nor_the_coverage()
    {
        Kernel[0].Send(100, fromMs: 100, everyMs: 500, GpioBench.BouncingPulse);
        Kernel.Stall(fromMs: 1101.5, toMs: 55_000);

        await bench.RunAsync(stopMs: 60_000);

        Assert.Equal(Enumerable.Range(0, 100).Select(i => TimeSpan.FromMilliseconds(100 + (500 * i))), Feeds[0].Pulses);
        Assert.InRange(Feeds[0].ObservedSeconds, 59.9, 60.3);
    }

    [Fact]
    public async Task A_stall_just_after_reading_the_start_of_a_spike_does_not_make_it_a_pulse()
    {
        Kernel[0].Send(1, fromMs: 100, everyMs: 0, 0, 2);
        Kernel[0].AfterRead = () => Kernel.RunTo(Kernel[0].IsHigh ? Kernel.Now : TimeSpan.FromSeconds(5));

        await bench.RunAsync(stopMs: 6000);

        Assert.Equal((0, 1), (Feeds[0].Total, Feeds[0].Spikes));
    }

    [Fact]
    public async Task Stopping_reports_what_was_queued_and_a_pulse_that_has_only_begun()
    {
        Kernel[0].Send(10, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);
        Kernel.Stall(fromMs: 50, toMs: 1001);

        await bench.RunAsync(stopMs: 500);

        Assert.Equal(10, Feeds[0].Total);
    }

    [Fact]
    public async Task A_line_that_never_settles_is_not_observed_and_does_not_hold_up_stopping()
    {
        Kernel[0].Send(2000, fromMs: 1000, everyMs: 4, 0, 2);

        await bench.RunAsync(stopMs: 5000);

        Assert.Equal(0, Feeds[0].Total);
        Assert.Equal(1, Feeds[0].ObservedSeconds, 0.02);
        Assert.InRange(Kernel.Now.TotalSeconds, 5, 5.1);
    }

    [Fact]
    public async Task A_busy_line_is_a_fault_until_it_is_free_while_the_others_count()
    {
        string? problemMeanwhile = null;
        Kernel[0].Problem = "line 0 is in use";
        Kernel.At(5000, () => (problemMeanwhile, Kernel[0].Problem) = (Feeds[0].Problem, null));
        Kernel[0].Send(10, fromMs: 9000, everyMs: 100, GpioBench.CleanPulse);
        Kernel[1].Send(100, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);

        await bench.RunAsync(stopMs: 11_000);

        Assert.Equal("line 0 is in use", problemMeanwhile);
        Assert.Null(Feeds[0].Problem);
        Assert.Equal([10, 100, 0], Feeds.Select(feed => feed.Total));
        Assert.InRange(Feeds[0].Spans[0].From.TotalSeconds, 5, 9);
    }

    [Fact]
    public async Task A_chip_that_goes_and_returns_leaves_a_gap_in_the_coverage()
    {
        string? problemMeanwhile = null;
        Kernel[0].Send(5, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);
        Kernel.At(1000, () => Kernel[0].Problem = "no such device");
        Kernel.At(2000, () => (problemMeanwhile, Kernel[0].Problem) = (Feeds[0].Problem, null));
        Kernel[0].Send(7, fromMs: 4000, everyMs: 100, GpioBench.CleanPulse);

        await bench.RunAsync(stopMs: 5000);

        Assert.StartsWith("no such device", problemMeanwhile);
        Assert.Equal(12, Feeds[0].Total);
        Assert.DoesNotContain(Feeds[0].Spans, span => span.From.TotalSeconds < 2 && span.To.TotalSeconds > 1);
    }

    [Theory, InlineData(20), InlineData(2000)]
    public async Task An_exception_in_the_middle_of_a_batch_of_edges_loses_no_pulse_and_repeats_none(int pulsesInStall)
    {
        Kernel[0].Send(pulsesInStall + 50, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);
        Kernel[1].Send(7, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);
        Kernel.Stall(fromMs: 50, toMs: pulsesInStall * 100);
        Feeds[0].AfterPulse = () =>
        {
            if (Feeds[0].Pulses.Count == 5)
                throw new InvalidOperationException();
        };
        using var stop = new CancellationTokenSource();
        Kernel.At((pulsesInStall + 60) * 100, stop.Cancel);
        var source = bench.Open();

        await Assert.ThrowsAsync<InvalidOperationException>(() => source.RunAsync(() => { }, stop.Token));
        Kernel.RunTo(Kernel.Now + TimeSpan.FromSeconds(2));
        await source.RunAsync(() => { }, stop.Token);

        Assert.Equal([pulsesInStall + 50, 7, 0], Feeds.Select(feed => feed.Total));
        Assert.Equal(Kernel.Now.TotalSeconds, Feeds[0].ObservedSeconds, 0.1);
    }

    [Fact]
    public async Task The_heartbeat_goes_on_when_no_line_works()
    {
        Kernel[0].Problem = Kernel[1].Problem = Kernel[2].Problem = "no chip";

        await bench.RunAsync(stopMs: 10_000);

        Assert.InRange(bench.Heartbeats, 9, 11);
        Assert.All(Feeds, feed => Assert.Empty(feed.Spans));
    }

    [Fact]
    public async Task Counting_allocates_nothing_per_pulse()
    {
        long before = 0, after = long.MaxValue;
        Kernel[0].Send(2000, fromMs: 100, everyMs: 100, GpioBench.BouncingPulse);
        Kernel.At(50_050, () => before = GC.GetAllocatedBytesForCurrentThread());
        Kernel.At(200_050, () => after = GC.GetAllocatedBytesForCurrentThread());

        await bench.RunAsync(stopMs: 201_000);

        Assert.Equal(2000, Feeds[0].Total);
        Assert.InRange(after - before, 0, 1499); // The smallest object for each of 1,500 pulses would be 36,000 bytes.
    }
}
