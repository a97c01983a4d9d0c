using System.Text;
using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Tests.Weather;

public sealed class WeatherFeedTests : IDisposable
{
    private static readonly DateTimeOffset Nine = RunningGateway.Nine;

    private readonly TemporaryFolder folder = new();
    private readonly KeptLog log = new();
    private readonly ReceivedWeather received;
    private readonly WeatherFeed feed;
    private ClockReading clock = new(Nine, TimeSpan.Zero, ClockTrust.Synchronised);

    public WeatherFeedTests()
    {
        var site = SiteFile.Parse("""
            site = { id = "a", timezone = "UTC" }
            temperature.forecast = { topic = "sky", unit = "F" }
            meter = [{ node = "a", pulses_per_kwh = 1, gpio = { line = 1 } }]
            """, "site.toml");
        received = new ReceivedWeather(RealDisk.Instance, folder.Root);
        feed = new WeatherFeed(site, received, () => clock, log);
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Bad_messages_are_counted_and_leave_the_last_good_one_which_runs_out()
    {
        Send(Json(Nine, 41, 50));
        Assert.Equal(new WeatherStatus("sky", Nine, Nine.AddHours(2), 0, null), feed.Status());

        Send("{");
        Send(Json(Nine.AddYears(5), 41));
        feed.Receive(new IncomingMessage("sky", [], IsRetained: false) { IsOversized = true });
        Send("");
        Assert.Equal(3, feed.Status()?.Rejected);
        Assert.Contains("64 KiB", feed.Status()?.Problem);
        Assert.Equal([5, 10], received.Snapshot().Values.Order());

        Send(Json(Nine.AddHours(1), 59));
        Assert.Equal([5, 15], received.Snapshot().Values.Order());
        Assert.Null(feed.Status()?.Problem);
        clock = clock with { SinceBoot = TimeSpan.FromHours(3) };
        Assert.Contains("No temperature ahead", feed.Status()?.Problem);
    }

    [Fact]
    public void A_message_waits_for_a_trusted_clock_and_only_the_first_asks_for_a_forecast()
    {
        var requests = 0;
        feed.Resumed += () => requests++;
        clock = new ClockReading(DateTimeOffset.UnixEpoch, TimeSpan.Zero, ClockTrust.Untrusted);
        Send(Json(Nine, 41));
        Assert.Null(received.Until);

        clock = new ClockReading(Nine, TimeSpan.Zero, ClockTrust.Synchronised);
        feed.AcceptWaiting();
        Assert.Equal(Nine.AddHours(1), received.Until);
        Send(Json(Nine, 42, 43));
        Assert.Equal(1, requests);
    }

    [Fact]
    public void Saved_hours_come_back_unless_the_file_is_damaged_and_old_ones_go()
    {
        received.Add(new() { [Nine.AddYears(-2)] = 1 }, Nine.AddYears(-2));
        var hours = new Dictionary<DateTimeOffset, double> { [Nine.AddDays(-300)] = -12.25, [Nine.AddDays(7)] = 30.5 };
        received.Add(hours, Nine);
        received.Save();
        Assert.Equal(hours, Reloaded());

        var bytes = File.ReadAllBytes(folder.PathOf("weather.dat"));
        bytes[9] ^= 1;
        File.WriteAllBytes(folder.PathOf("weather.dat"), bytes);
        Assert.Empty(Reloaded());
    }

    [Fact]
    public void The_sensor_wins_and_the_feed_fills_in_at_the_sensors_level()
    {
        var feedHours = Enumerable.Range(0, 40).ToDictionary(hour => Nine.AddHours(hour), _ => 4.0);
        List<StoredHour> sensor =
        [
            new(Nine, -3, 0.5, Origin.Measured),
            new(Nine.AddHours(1), 5, 0.1, Origin.Measured),
            .. Enumerable.Range(2, 30).Select(hour => new StoredHour(Nine.AddHours(hour), 6, 1, Origin.Measured)),
        ];
        var joined = SiteWeather.Join(sensor, feedHours, Nine.AddHours(-1));
        Assert.NotNull(joined);
        Assert.Equal([double.NaN, -6, .. Enumerable.Repeat(6.0, 39)], joined[0].ToArray());
        Assert.Null(SiteWeather.Join([], [], Nine));
    }

    [Fact]
    public async Task The_agent_forecasts_with_its_holidays_and_with_the_weather_it_received_before_a_restart()
    {
        await using var site = new RunningGateway
        {
            Adjust = plain => plain with
            {
                WeatherTopic = new WeatherTopic("sky", Fahrenheit: false),
                Holidays = new HolidayCalendar([new PublicHolidays("XX", _ => throw new NotSupportedException())], []),
            },
        };
        await site.StartBrokerAsync();
        site.Start("heater");
        new RequestHandler(site.SiteStore, site.Gateway).Answer(new ImportRequest(Table.Of(HeatedOffice.History(Nine)), false, false));
        var plain = await site.LatestAsync("forecast/heater");
        Assert.InRange(plain.GetProperty("forecast")[100].GetDouble(), 0, 21);
        Assert.Contains("XX are not known for 2025, 2026", plain.GetProperty("notes").ToString());

        await site.PublishAsync("sky", Json(Nine.AddHours(-HeatedOffice.PastHours), HeatedOffice.Celsius));
        await site.LatestAsync(
            "forecast/heater", forecast => forecast.GetProperty("forecast")[100].GetDouble() > 0.9 * HeatedOffice.ColdKwh);
        using var view = new StringWriter();
        StatusView.Write(view, site.Gateway.Status(), site.SiteStore.Site);
        Assert.Contains("weather   168 h ahead, last message on sky", view.ToString());

        await site.PublishAsync("sky", "");
        await site.StopAsync();
        site.Start("heater");
        var reply = new RequestHandler(site.SiteStore, agent: null).Answer(new HistoryRequest(10));
        Assert.Equal(HeatedOffice.Celsius, reply.Weather?.Kwh[0][^HeatedOffice.Celsius.Length..], (a, b) => Math.Abs(a - b) < 0.011);
    }

    private static string Json(DateTimeOffset start, params double[] degrees) =>
        $"{{{string.Join(',', degrees.Select((value, hour) => $"\"{start.AddHours(hour).ToUnixTimeSeconds()}\":{value:0.##}"))}}}";

    private void Send(string json) => feed.Receive(new IncomingMessage("sky", Encoding.UTF8.GetBytes(json), IsRetained: true));

    private Dictionary<DateTimeOffset, double> Reloaded()
    {
        var again = new ReceivedWeather(RealDisk.Instance, folder.Root);
        again.Load();
        return again.Snapshot();
    }
}
