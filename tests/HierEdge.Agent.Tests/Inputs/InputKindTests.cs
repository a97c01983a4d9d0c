using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Configuration;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Expander;
using HierEdge.Agent.Tests.Inputs.Gpio;
using HierEdge.Agent.Tests.Inputs.Mqtt;
using HierEdge.Agent.Tests.Inputs.OneWire;
using HierEdge.Agent.Tests.Inputs.Remote;
using HierEdge.Agent.Tests.Inputs.Simulated;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Inputs;

/// <summary>What every row of <see cref="InputKinds"/> must do. A new kind adds its fixture to <see cref="Fixtures"/>.</summary>
public sealed class InputKindTests
{
    private const string Header = "[site]\nid = 'test'\ntimezone = 'UTC'\n";
    private const int HeartbeatsPerRun = 300;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(200);

    private static readonly Dictionary<string, Func<InputFixture>> Fixtures = new()
    {
        ["gpio"] = () => new GpioFixture(),
        ["expander"] = () => new ExpanderFixture(),
        ["onewire"] = () => new OneWireFixture(),
        ["mqtt"] = () => new MqttFixture(),
        ["remote"] = () => new RemoteFixture(),
        ["simulated"] = () => new SimulatedFixture(),
    };

    public static TheoryData<string> Keys => [.. InputKinds.All.Select(kind => kind.Key)];

    public static TheoryData<string> MeterKeys => [.. InputKinds.All.Where(kind => kind.MeterParser is not null).Select(kind => kind.Key)];

    public static TheoryData<string> TemperatureKeys =>
        [.. InputKinds.All.Where(kind => kind.TemperatureParser is not null).Select(kind => kind.Key)];

    public static TheoryData<string> SourceKeys => [.. Fixtures.Keys.Where(HasSource)];

    [Fact]
    public void Every_row_has_its_own_key_and_a_fixture() =>
        Assert.Equal(InputKinds.All.Select(kind => kind.Key).Order(), Fixtures.Keys.Order());

    [Theory, MemberData(nameof(MeterKeys))]
    public void A_meter_takes_the_example_once_and_no_unknown_key(string key)
    {
        using var fixture = Fixtures[key]();
        var example = Row(key).MeterParser!.ExampleLine;
        var constant = fixture.MeterInput is { CountsPulses: true } ? "pulses_per_kwh = 1000" : "";
        string Meter(string node, string input) => $"[[meter]]\nnode = '{node}'\n{input}\n{constant}\n";

        Assert.Equal(fixture.MeterInput, SiteFile.Parse(Header + Meter("a", example), "site.toml").Meters[0].Input);
        if (fixture.MeterInput is not { IsSimulated: true })
            Assert.Contains("already used on line 6", Refusal(Header + Meter("a", example) + Meter("b", example)));
        Assert.StartsWith($"site.toml, line 6: meter.{key}.zzz: ", Refusal(Header + Meter("a", example.Replace("{", "{ zzz = 1,"))));
        Assert.Contains(key, Refusal(Header + Meter("a", "")).Split("has no input")[1]);
    }

    [Theory, MemberData(nameof(TemperatureKeys))]
    public void The_temperature_takes_the_example_and_no_unknown_key(string key)
    {
        using var fixture = Fixtures[key]();
        var example = Row(key).TemperatureParser!.ExampleLine;
        const string start = $"{SiteFileTests.Smallest}[temperature]\n";

        Assert.Equal(fixture.TemperatureInput, SiteFile.Parse(start + example, "site.toml").Temperature);
        Assert.StartsWith($"site.toml, line 9: temperature.{key}.zzz: ", Refusal(start + example.Replace("{", "{ zzz = 1,")));
        Assert.Contains(example, Refusal(start));
    }

    [Theory, MemberData(nameof(Keys))]
    public void A_kind_has_a_source_and_checks_for_its_own_inputs_only(string key)
    {
        using var fixture = Fixtures[key]();
        var context = ContextOf(fixture);
        var doctor = new DoctorContext(context.Site, []);
        Assert.IsType(Row(key).GetType(), fixture.Kind);
        Assert.Equal(fixture.Pause is null ? null : key, fixture.Kind.CreateSource(context)?.Name);
        if (fixture is { MeterInput: { } input, Pause: not null })
            Assert.NotEmpty(fixture.Kind.CheckOf(input, doctor)?.Description ?? "");

        Assert.All(InputKinds.All.Where(kind => kind.Key != key), other =>
        {
            Assert.Null(other.CreateSource(context));
            Assert.Null(other.CheckOf(context.Site.Meters[0].Input, doctor));
            Assert.Null(fixture.TemperatureInput is { } temperature ? other.ProbeTemperature(temperature) : null);
        });
    }

    [Theory, MemberData(nameof(SourceKeys))]
    public async Task A_source_counts_its_load_with_a_heartbeat_each_second_and_closes_its_devices(string key)
    {
        using var fixture = Fixtures[key]();
        var context = ContextOf(fixture);
        var source = fixture.Kind.CreateSource(context)!;
        source.Open();

        await RunAsync(source, atLastHeartbeat: stop => stop.Cancel());

        Assert.InRange(fixture.Time.SinceBoot().TotalSeconds, 0.9 * HeartbeatsPerRun, 1.1 * HeartbeatsPerRun);
        AssertCounted(fixture, context.Ledger, fixture.Time.SinceBoot());
        Assert.Equal(0, fixture.OpenDevices);
    }

    [Theory, MemberData(nameof(SourceKeys))]
    public async Task A_source_that_threw_runs_again_and_counts_the_pause_or_leaves_it_unobserved(string key)
    {
        using var fixture = Fixtures[key]();
        var context = ContextOf(fixture);
        var source = fixture.Kind.CreateSource(context)!;
        source.Open();

        await Assert.ThrowsAsync<ArithmeticException>(() => RunAsync(source, atLastHeartbeat: _ => throw new ArithmeticException()));
        fixture.Pass(Pause);
        await RunAsync(source, atLastHeartbeat: stop => stop.Cancel());

        AssertCounted(fixture, context.Ledger, fixture.Time.SinceBoot() - (fixture.Pause == PauseIs.Counted ? TimeSpan.Zero : Pause));
        Assert.Equal(0, fixture.OpenDevices);
    }

    private static IInputKind Row(string key) => InputKinds.All.Single(kind => kind.Key == key);

    private static bool HasSource(string key)
    {
        using var fixture = Fixtures[key]();
        return fixture.Pause is not null;
    }

    private static string Refusal(string text) => Assert.Throws<InputException>(() => SiteFile.Parse(text, "site.toml")).Message;

    private static InputContext ContextOf(InputFixture fixture)
    {
        var input = fixture.MeterInput ?? new UnreadInput();
        var meter = new Meter("hvac", input) { PulsesPerKwh = input.CountsPulses ? 1000 : null };
        var site = new Site("test", TimeZoneInfo.Utc, [meter]) { Temperature = fixture.TemperatureInput };
        return new InputContext(site, new LedgerBench(meter).Ledger, fixture.Link, fixture.Time);
    }

    private static async Task RunAsync(ISource source, Action<CancellationTokenSource> atLastHeartbeat)
    {
        using var stop = new CancellationTokenSource();
        var heartbeats = 0;
        void Heartbeat()
        {
            if (++heartbeats == HeartbeatsPerRun)
                atLastHeartbeat(stop);
        }
        await source.RunAsync(Heartbeat, stop.Token).WaitAsync(Eventually.Patience, TestContext.Current.CancellationToken);
    }

    /// <summary>The observed time is the expected time, and the energy is the load over that time, to within one pulse.</summary>
    private static void AssertCounted(InputFixture fixture, Ledger ledger, TimeSpan expected)
    {
        var series = ledger.Unbooked(0).ToLookup(booking => booking.Series);
        Assert.Equal(fixture.MeterInput is not null, series.Contains("hvac"));
        Assert.Equal(fixture.TemperatureInput is not null, series.Contains(Booking.TemperatureSeries));
        Assert.All(series, bookings =>
        {
            var observedSeconds = bookings.Sum(booking => booking.ObservedSeconds);
            Assert.InRange(observedSeconds, expected.TotalSeconds - fixture.MaxUnobservedSeconds, expected.TotalSeconds + 0.001);
            Assert.Equal(InputFixture.LoadKw * observedSeconds / 3600, bookings.Sum(booking => booking.Kwh), tolerance: 0.00099);
        });
        Assert.All(ledger.Inputs.Append(ledger.Temperature), feed => Assert.Null(feed.Problem));
    }

    private sealed record UnreadInput : MeterInput;
}
