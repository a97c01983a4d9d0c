using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Tests.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.Expander;

public sealed class ExpanderSourceTests
{
    private readonly FakeBus[] buses = [new(0), new(1)];
    private readonly List<(ExpanderInput Input, IMeterFeed Feed)> inputs = [];
    private int heartbeats;

    private FakeBus Bus => buses[1];

    private FakeMcp23017 Chip => Bus.Chips[0x20];

    [Fact]
    public async Task Eight_chips_on_a_slow_bus_count_the_fastest_S0_pulses_on_every_pin()
    {
        var feeds = Enumerable.Range(0, 128)
            .Select(i => Wire(new(1, 0x20 + (i / 16), i % 16), Train(50, fromMs: 100 + (i * 3.7), everyMs: 60, bounceMs: 5))).ToList();

        await RunAsync(stopMs: 4000);

        Assert.All(feeds, feed => Assert.Equal(50, feed.Total));
        Assert.All(feeds, feed => Assert.InRange(feed.ObservedSeconds, 3.85, 4.02));
        Assert.InRange(heartbeats, 4, 5);
        Assert.Equal(0, Bus.OpenDevices);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public async Task Polls_that_come_up_to_6_ms_late_lose_no_pulse_and_count_no_spike(int seed)
    {
        var random = new Random(seed);
        Bus.LatenessMs = () => 6 * random.NextDouble();
        var meter = Wire(new(1, 0x20, 0), Train(300, fromMs: 100, everyMs: 61.3, bounceMs: 5));
        var noise = Wire(new(1, 0x20, 9), Train(300, fromMs: 100, everyMs: 61.3, widthMs: 2));

        await RunAsync(stopMs: 20_000);

        Assert.Equal((300, 0), (meter.Total, noise.Total));
        Assert.InRange(noise.Spikes, 30, 300);
        Assert.InRange(meter.ObservedSeconds, 19.85, 20.02);
    }

    [Fact]
    public async Task Polarity_and_pull_ups_are_set_per_pin_and_a_pin_that_starts_active_is_no_pulse()
    {
        var pulses = Train(5, fromMs: 100, everyMs: 100);
        var high = Wire(new(1, 0x20, 10) { ActiveLow = false, PullUp = false }, ms => pulses(ms) is not null);
        var held = Wire(new(1, 0x20, 1), ms => ms < 300 ? false : null);

        await RunAsync(stopMs: 1000);

        Assert.Equal((5, 0), (high.Total, held.Total));
        Assert.All(high.Widths, width => Assert.InRange(width.TotalMilliseconds, 24, 36));
        Assert.Equal((0xFFFF, 0xFBFF), (Chip[FakeMcp23017.Iodir], Chip[FakeMcp23017.Gppu]));
    }

    [Theory, InlineData(0xA0), InlineData(0x80), InlineData(0x20)]
    public async Task Settings_that_another_program_left_are_undone(int iocon)
    {
        var feed = Wire(new(1, 0x20, 12), Train(5, fromMs: 100, everyMs: 100));
        (Chip[FakeMcp23017.Iocon], Chip[FakeMcp23017.Iodir], Chip[FakeMcp23017.Ipol]) = (iocon * 0x0101, 0, 0xFFFF);

        await RunAsync(stopMs: 1000);

        Assert.Equal((5, null), (feed.Total, feed.Problem));
        Assert.InRange(feed.Pulses[0].TotalMilliseconds, 100, 107);
    }

    [Fact]
    public async Task A_stall_is_unobserved_so_the_rate_over_the_observed_time_stays_true()
    {
        var feed = Wire(new(1, 0x20, 0), Train(100, fromMs: 50, everyMs: 100));
        Bus.At(3000, () => Bus.NowMs += 4000);

        await RunAsync(stopMs: 10_000);

        Assert.Equal(60, feed.Total);
        Assert.InRange(feed.ObservedSeconds, 5.85, 6.02);
        Assert.DoesNotContain(feed.Spans, span => span.From.TotalSeconds < 7 && span.To.TotalSeconds > 3.01);
    }

    [Fact]
    public async Task A_pulse_that_begins_in_a_stall_counts_and_one_that_spans_it_counts_once()
    {
        var begins = Wire(new(1, 0x20, 0), Train(1, fromMs: 550, everyMs: 1000, widthMs: 200));
        var spans = Wire(new(1, 0x20, 1), Train(1, fromMs: 400, everyMs: 1000, widthMs: 400));
        Bus.At(500, () => Bus.NowMs += 100);

        await RunAsync(stopMs: 1000);

        Assert.Equal((1, 1), (begins.Total, spans.Total));
    }

    [Fact]
    public async Task A_reset_chip_is_set_up_again_and_its_floating_pins_invent_nothing()
    {
        var idle = Wire(new(1, 0x20, 0), _ => null);
        var meter = Wire(new(1, 0x20, 1), Train(14, fromMs: 500, everyMs: 1000));
        string? problem = null;
        Bus.At(2000, Chip.Reset);
        Bus.At(3000, () => problem = idle.Problem);

        await RunAsync(stopMs: 15_000);

        Assert.Equal((0, 0, 14), (idle.Total, idle.Spikes, meter.Total));
        Assert.Contains("expander 0x20 on I2C bus 1 lost its settings", problem);
        Assert.Null(idle.Problem);
        Assert.InRange(idle.ObservedSeconds, 14.7, 14.99);
    }

    [Fact]
    public async Task A_reset_that_changes_no_level_is_found_too_and_the_time_since_is_unobserved()
    {
        var feed = Wire(new(1, 0x20, 0), _ => true);
        for (var pin = 1; pin < 16; pin++)
            Chip.Wires[pin] = _ => true;
        Bus.At(1990, Chip.Reset);

        await RunAsync(stopMs: 3000);

        Assert.Equal(0xFFFF, Chip[FakeMcp23017.Gppu]);
        Assert.DoesNotContain(feed.Spans, span => span.From.TotalMilliseconds < 2000 && span.To.TotalMilliseconds > 1995);
    }

    [Fact]
    public async Task A_chip_that_goes_away_is_a_fault_until_it_is_back_while_its_neighbour_counts()
    {
        var lost = Wire(new(1, 0x20, 0), Train(60, fromMs: 500, everyMs: 1000));
        var neighbour = Wire(new(1, 0x21, 0), Train(900, fromMs: 100, everyMs: 61));
        string? problem = null;
        Bus.At(10_000, () => Chip.IsPowered = false);
        Bus.At(30_000, () => (problem, Chip.IsPowered) = (lost.Problem, true));
        Bus.At(30_000, Chip.Reset);

        await RunAsync(stopMs: 60_000);

        Assert.Matches("^expander 0x20 on I2C bus 1 does not answer .* Check its supply", problem);
        Assert.InRange(lost.ObservedSeconds, 36.8, 40);
        Assert.InRange(lost.Total - lost.ObservedSeconds, -1, 1);
        Assert.Equal((null, 900, null), (lost.Problem, neighbour.Total, neighbour.Problem));
        Assert.InRange(neighbour.ObservedSeconds, 59.85, 60.02);
        Assert.Equal(0, Bus.OpenDevices);
    }

    [Fact]
    public async Task Another_kind_of_chip_is_a_fault_and_the_heartbeat_goes_on()
    {
        var feed = Wire(new(1, 0x20, 0), _ => null);
        Chip.IgnoresWrites = true;

        await RunAsync(stopMs: 5000);

        Assert.Contains("Check that it is an MCP23017", feed.Problem);
        Assert.Equal((0, 0, 0), (feed.Total, feed.Spans.Count, Bus.OpenDevices));
        Assert.InRange(heartbeats, 5, 6);
    }

    [Fact]
    public async Task A_bus_that_hangs_does_not_blind_another()
    {
        var hung = Wire(new(0, 0x20, 0), Train(30, fromMs: 50, everyMs: 100));
        var sound = Wire(new(1, 0x20, 0), Train(30, fromMs: 50, everyMs: 100));
        buses[0].At(1000, () => buses[0].NowMs += 1000);

        await RunAsync(stopMs: 3000);

        Assert.Equal((20, 30), (hung.Total, sound.Total));
    }

    [Fact]
    public async Task A_pulse_that_has_just_begun_is_counted_before_stopping()
    {
        var feed = Wire(new(1, 0x20, 0), Train(1, fromMs: 998, everyMs: 1000));
        await RunAsync(stopMs: 1000);
        Assert.Equal(1, feed.Total);
    }

    [Fact]
    public void A_probe_tells_a_chip_from_silence_and_sets_nothing()
    {
        Bus.Chips[0x20] = new FakeMcp23017();

        Assert.Null(ExpanderChip.Probe(Bus, 0x20));
        Assert.Contains("expander 0x21 on I2C bus 1 does not answer", ExpanderChip.Probe(Bus, 0x21));
        Assert.Equal((0, 0), (Chip.RegisterWrites, Bus.OpenDevices));
    }

    /// <summary>An open collector that closes for each pulse, and chatters after both edges.</summary>
    private static Func<double, bool?> Train(int pulses, double fromMs, double everyMs, double widthMs = 30, double bounceMs = 0) => ms =>
    {
        var phase = (ms - fromMs) % everyMs;
        var isBouncing = phase < bounceMs || (phase >= widthMs && phase < widthMs + bounceMs);
        var isClosed = isBouncing ? phase % 1.4 < 0.7 : phase < widthMs;
        return ms >= fromMs && ms < fromMs + (pulses * everyMs) && isClosed ? false : null;
    };

    private RecordingFeed Wire(ExpanderInput input, Func<double, bool?> wire)
    {
        var (chips, feed) = (buses[input.Bus].Chips, new RecordingFeed());
        chips.TryAdd(input.Address, new FakeMcp23017());
        chips[input.Address].Wires[input.Pin] = wire;
        inputs.Add((input, feed));
        return feed;
    }

    private async Task RunAsync(double stopMs)
    {
        // Each bus has its own clock, so the first to reach the end waits for the other.
        var used = buses.Where(bus => bus.Chips.Count > 0).ToList();
        using var stop = new CancellationTokenSource();
        using var end = new Barrier(used.Count, _ => stop.Cancel());
        used.ForEach(bus => bus.At(stopMs, () => Assert.True(end.SignalAndWait(TimeSpan.FromMinutes(1)))));
        var source = new ExpanderSource(inputs, number => buses[number]);
        source.Open();
        await source.RunAsync(() => heartbeats++, stop.Token);
    }
}
