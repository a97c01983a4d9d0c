using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Inputs.Pulses;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Expander;
using HierEdge.Agent.Tests.Inputs.Gpio;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Inputs.Pulses;

/// <summary>Sources that run through reloads. Each reload has a new ledger, and what an old one gets after its hold is lost.</summary>
public sealed class LastingSourceTests
{
    private readonly List<(string Node, long Pulses, double ObservedSeconds)> committed = [];
    private readonly FakeKernel kernel = new();
    private Ledger ledger = null!;

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public async Task An_unchanged_line_stays_open_and_exact_while_other_lines_come_and_go(int seed)
    {
        GpioInput steady = new(null, 0), other = new(null, 1), third = new(null, 2);
        for (var line = 0; line < 3; line++)
            kernel[line].Send(1000, fromMs: 100 + line, everyMs: 80, GpioBench.BouncingPulse);
        var source = (ILastingSource)new GpioKind(() => kernel, () => new GpioChips([], [])).CreateSource(Context(steady, other))!;
        MeterInput[][] files = [[steady], [steady, other], [steady, third, other with { Bias = Bias.None }], [steady, third]];
        PlanReloads(source, kernel.At, files, new Random(seed));

        await RunAsync(source, stop => kernel.At(81_000, stop));

        Assert.Equal((1000, 1), (PulsesOf("m0"), kernel[0].Claims));
        Assert.Equal(81, committed.Where(part => part.Node == "m0").Sum(part => part.ObservedSeconds), tolerance: 0.3);
        Assert.All([kernel[1], kernel[2]], line => Assert.True(line.Claims > 5 && !line.IsOpen));
        Assert.InRange(PulsesOf("m1"), 100, 999);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public async Task An_unchanged_pin_is_polled_without_a_gap_while_other_pins_and_chips_come_and_go(int seed)
    {
        var bus = new FakeBus(1) { Chips = { [0x20] = new FakeMcp23017(), [0x21] = new FakeMcp23017() } };
        ExpanderInput steady = new(1, 0x20, 0), high = new(1, 0x20, 1) { ActiveLow = false, PullUp = false }, far = new(1, 0x21, 3);
        bus.Chips[0x20].Wires[0] = bus.Chips[0x21].Wires[3] = ms => ms is >= 100 and < 80_100 && (ms - 100) % 80 < 30 ? false : null;
        bus.Chips[0x20].Wires[1] = _ => false;
        var source = (ILastingSource)new ExpanderKind((_, _) => bus).CreateSource(Context(steady))!;
        PlanReloads(source, bus.At, [[steady], [steady, far], [steady, far, high], [steady, far with { Pin = 4 }]], new Random(seed));
        HashSet<int> pullUps = [];
        for (var ms = 500; ms < 80_000; ms += 500)
            bus.At(ms, () => pullUps.Add(bus.Chips[0x20][FakeMcp23017.Gppu]));

        await RunAsync(source, stop => bus.At(81_000, stop));

        Assert.Equal((1000, 0, 0), (PulsesOf("m0"), PulsesOf("m2"), bus.OpenDevices));
        Assert.Equal(81, committed.Where(part => part.Node == "m0").Sum(part => part.ObservedSeconds), tolerance: 0.3);
        Assert.InRange(PulsesOf("m1"), 100, 999);
        Assert.Equal([0xFFFD, 0xFFFF], pullUps.Order());
    }

    [Fact]
    public async Task A_pin_on_a_new_bus_gets_a_thread_and_a_bus_without_pins_is_closed()
    {
        FakeBus[] buses = [new(0) { Chips = { [0x20] = new() } }, new(1) { Chips = { [0x20] = new() } }];
        buses[1].Chips[0x20].Wires[0] = ms => ms is >= 100 and < 900 && (ms - 100) % 80 < 30 ? false : null;
        var source = (ILastingSource)new ExpanderKind((number, _) => buses[number]).CreateSource(Context(new ExpanderInput(0, 0x20, 0)))!;
        using var stopping = new CancellationTokenSource();
        source.Open();
        var running = source.RunAsync(() => { }, stopping.Token);

        source.Hold();
        source.Connect(Context(new ExpanderInput(1, 0x20, 0)));

        await Eventually.That(() => ledger.Meters()[0].Counters.Pulses == 10 && buses[0].OpenDevices == 0);
        await stopping.CancelAsync();
        await running;
    }

    [Fact]
    public void A_fault_is_repeated_to_the_new_feed_and_a_full_relay_leaves_the_rest_unobserved()
    {
        RecordingFeed old = new(), next = new();
        var relay = new FeedRelay(old);
        relay.Fault("The wire is loose.");
        relay.Hold();
        for (var second = 0; second < FeedRelay.MaxHeldReports; second++)
        {
            relay.Pulse(TimeSpan.FromSeconds(second));
            relay.Observed(TimeSpan.FromSeconds(second), TimeSpan.FromSeconds(second + 1));
        }

        relay.Connect(next);

        const int kept = FeedRelay.MaxHeldReports / 2;
        Assert.Equal((0, kept, kept, "The wire is loose."), (old.Total, next.Total, next.ObservedSeconds, next.Problem));
    }

    private long PulsesOf(string node) => committed.Where(part => part.Node == node).Sum(part => part.Pulses);

    private InputContext Context(params MeterInput[] inputs)
    {
        var bench = new LedgerBench([.. inputs.Select((input, index) => new Meter($"m{index}", input) { PulsesPerKwh = 1000 })]);
        ledger = bench.Ledger;
        return new InputContext(bench.Site, ledger, new FakeLink(), kernel);
    }

    private void PlanReloads(ILastingSource source, Action<double, Action> at, MeterInput[][] files, Random random)
    {
        for (var ms = 500.0; ms < 78_000; ms += 1000 + (300 * random.NextDouble()))
        {
            var file = files[random.Next(files.Length)];
            at(ms, () =>
            {
                source.Hold();
                Commit();
            });
            at(ms + 1 + (600 * random.NextDouble()), () => source.Connect(Context(file)));
        }
    }

    private async Task RunAsync(ILastingSource source, Action<Action> planStop)
    {
        using var stopping = new CancellationTokenSource();
        planStop(stopping.Cancel);
        source.Open();
        await source.RunAsync(() => { }, stopping.Token);
        Commit();
    }

    private void Commit() => committed.AddRange(
        from meter in ledger.Meters()
        let node = meter.Counters.Node
        select (node, meter.Counters.Pulses, ledger.Unbooked(0).Where(part => part.Series == node).Sum(part => part.ObservedSeconds)));
}
