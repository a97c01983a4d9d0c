using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.OneWire;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.OneWire;

public sealed class OneWireTests : IDisposable
{
    private const string Id = "28-0123456789ab";

    private readonly TemporaryFolder devices = new();

    public OneWireTests() => Directory.CreateDirectory(devices.PathOf("w1_bus_master1"));

    public void Dispose() => devices.Dispose();

    // The words are those of the data sheet's table of temperatures.
    [Theory, InlineData(0x0191, 25.0625), InlineData(0x0008, 0.5), InlineData(0, 0), InlineData(0xFF5E, -10.125), InlineData(0xFC90, -55)]
    public void A_reading_is_the_data_sheets_temperature(int word, double celsius)
    {
        Attach(Id, SlaveFile(word));
        Assert.Equal(celsius, Probe().Celsius ?? double.NaN, tolerance: 0.001);
    }

    [Fact]
    public void Each_kind_of_false_reading_is_refused_by_name()
    {
        (string File, string Phrase)[] cases =
        [
            (SlaveFile(0x0550), "85 °C, its value after losing power"),
            (SlaveFile(0x07FF), "outside -55 to 80 °C"),
            (SlaveFile(0x0191, isGarbled: true), "bad CRC"),
            ("", "garbled"),
            ("91 01 4b 46 7f ff 0c 10 70 : crc=70 YES\n91 01 4b 46 7f ff 0c 10 70 t=\n", "garbled"),
            ("00 00 00 00 00 00 00 00 00 : crc=00 YES\n00 00 00 00 00 00 00 00 00 t=0\n", "only zeros"),
        ];
        Assert.All(cases, each =>
        {
            Attach(Id, each.File);
            Assert.Null(Probe().Celsius);
            Assert.Contains(each.Phrase, Probe().Problem);
        });
    }

    [Fact]
    public void A_sensor_that_is_missing_or_one_of_several_gets_a_remedy()
    {
        Assert.Contains("dtoverlay=w1-gpio", new Thermometer(new(null), devices.PathOf("absent")).Probe().Problem);

        // A bus with no pull-up makes the kernel list devices of family 00.
        Directory.CreateDirectory(devices.PathOf("00-800000000000"));
        Assert.Contains("4.7 kΩ", Probe().Problem);

        Directory.CreateDirectory(devices.PathOf(Id));
        Assert.Contains("modprobe w1_therm", Probe().Problem);

        Attach("28-00000000beef", SlaveFile(0x0008));
        Assert.Contains($"Set id to one of \"28-00000000beef\", \"{Id}\"", Probe().Problem);
        Assert.Contains("no thermometer \"28-1\"", Probe("28-1").Problem);
        Assert.Equal(0.5, Probe("28-00000000BEEF").Celsius);
    }

    [Fact]
    public void An_hour_is_booked_as_its_mean_even_below_zero_and_an_outage_as_missing()
    {
        var bench = new LedgerBench();
        var degreeHours = new DegreeHours(bench.Ledger.Temperature);
        for (var minute = 0.0; minute <= 121; minute += 0.5)
        {
            if (minute is 10 or 10.5 or (> 75 and < 105))
                degreeHours.Failed("bad CRC", bench.Time.SinceBoot());
            else
                degreeHours.Read(minute <= 60 ? -12 + (minute / 10) : -6, bench.Time.SinceBoot());
            bench.Time.Advance(TimeSpan.FromSeconds(30));
            bench.Ledger.Tick();
        }

        var hours = bench.Ledger.Snapshot().Bookings.Where(booking => booking.Series == Booking.TemperatureSeries)
            .GroupBy(booking => booking.Hour).Select(hour => (Math.Round(hour.Sum(b => b.Kwh), 3), hour.Sum(b => b.ObservedSeconds)));
        Assert.Equal([(-9, 3600), (-3, 1800)], hours);
        Assert.Equal(-6, bench.Ledger.TemperatureCelsius ?? double.NaN, tolerance: 0.001);
        Assert.Collection(bench.Log, line => Assert.Contains("bad CRC", line), line => Assert.Contains("works again", line));
    }

    [Fact]
    public async Task A_sensor_that_is_plugged_in_late_is_taken_up()
    {
        var (time, feed) = (new SimulatedClock(LedgerBench.Nine), new RecordingFeed());
        var thermometer = new Thermometer(new(null), devices.Root);
        var source = new OneWireSource(thermometer, sensor => Task.FromResult(sensor.Probe()), feed, time);
        source.Open();
        Assert.Contains("there is no thermometer", feed.Problem);

        Attach(Id, SlaveFile(0x00A2));
        using var stop = new CancellationTokenSource();
        using var heartbeats = new SemaphoreSlim(0);
        var running = source.RunAsync(() => heartbeats.Release(), stop.Token);
        while (await heartbeats.WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken) && feed.Spans.Count < 2)
        {
            Assert.InRange(time.TrueNow, LedgerBench.Nine, LedgerBench.Nine.AddDays(10));
            time.Advance(TimeSpan.FromSeconds(1));
        }
        await stop.CancelAsync();
        await running;

        Assert.Null(feed.Problem);
        Assert.Equal(10.125, feed.Total / 1e6 / (feed.ObservedSeconds / 3600), tolerance: 0.01);
    }

    /// <summary>The kernel's w1_slave file for a scratchpad that holds a temperature word.</summary>
    private static string SlaveFile(int word, bool isGarbled = false)
    {
        byte[] scratchpad = [(byte)word, (byte)(word >> 8), 0x4B, 0x46, 0x7F, 0xFF, 0x0C, 0x10];
        var crc = 0;
        foreach (var bit in scratchpad.SelectMany(value => Enumerable.Range(0, 8).Select(place => (value >> place) & 1)))
            crc = (crc >> 1) ^ (((crc ^ bit) & 1) * 0x8C);
        var bytes = string.Join(' ', scratchpad.Append((byte)(isGarbled ? ~crc : crc)).Select(value => $"{value:x2}"));
        return $"{bytes} : crc={crc:x2} {(isGarbled ? "NO" : "YES")}\n{bytes} t={(short)word * 1000 / 16}\n";
    }

    private void Attach(string id, string slaveFile)
    {
        Directory.CreateDirectory(devices.PathOf(id));
        devices.Write($"{id}/w1_slave", slaveFile);
    }

    private TemperatureReading Probe(string? id = null) => new Thermometer(new(id), devices.Root).Probe();
}
