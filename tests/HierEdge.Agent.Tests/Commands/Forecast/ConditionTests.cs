using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Tests.Weather;

namespace HierEdge.Agent.Tests.Commands.Forecast;

/// <summary><c>--holidays</c>, <c>--weather</c> and <c>--explain</c>.</summary>
public sealed class ConditionTests : IDisposable
{
    private static readonly DateTime Monday = new(2026, 1, 26);

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_national_day_and_a_day_of_the_companys_own_are_both_forecast_low()
    {
        // The forecast starts on Monday 23 March, and the 25th is a Greek holiday.
        var own = folder.Write("closed.txt", "2026-03-27");
        var plain = await TotalAsync(Office());
        var closed = await TotalAsync(Office(), "--holidays", "gr", "--holidays", own);
        Assert.All([12, 60, 108], noon => Assert.InRange(plain[noon], 10, 12));
        Assert.InRange(closed[12], 10, 12);
        Assert.All([60, 108], noon => Assert.InRange(closed[noon], 2, 5));
        (await Cli.RunAsync("backtest", Office(), "--holidays", "Greece")).AssertRefused("--holidays", "GB, GR");
    }

    [Theory]
    [InlineData("humidity,dew_point_temp,Outdoor Temp (°F)", "50,1,", true)]
    [InlineData("TempF,wind", "", true)]
    [InlineData("indoor temperature,temperature", "21,", false)]
    [InlineData("reading", "", false)]
    public async Task The_temperature_is_found_and_a_cold_week_is_forecast_high(string header, string before, bool isFahrenheit)
    {
        var after = header.EndsWith("wind", StringComparison.Ordinal) ? ",3" : "";
        var weather = Write("weather.csv", header, HeatedOffice.Celsius.Select(c => $"{before}{(isFahrenheit ? c * 1.8 + 32 : c)}{after}"));
        var run = (await Cli.RunAsync("forecast", Heater(), "--weather", weather, "--format", "csv")).AssertSucceeded();
        Assert.InRange(Total(run)[100], 0.9 * HeatedOffice.ColdKwh, 1.1 * HeatedOffice.ColdKwh);
        Assert.EndsWith(isFahrenheit ? "converted from °F.\n" : "in °C.\n", run.Error);
        Assert.DoesNotContain("node", run.Error);
    }

    [Theory]
    [InlineData(0, "does not reach the forecast")]
    [InlineData(48, "reaches 48 of the 168 hours")]
    public async Task Weather_that_stops_early_is_noted_and_later_hours_do_without(int hoursAhead, string note)
    {
        var run = await Cli.RunAsync("forecast", Heater(), "--weather", Temperatures(hoursAhead), "--format", "csv");
        Assert.Contains(note, run.Error);
        Assert.Equal((await TotalAsync(Heater()))[100], Total(run)[100], 1e-6);
    }

    [Fact]
    public async Task Weather_without_a_temperature_or_in_an_unnamed_unit_is_refused()
    {
        (await Cli.RunAsync("forecast", Heater(), "--weather", Write("w.csv", "wind,rain", ["1,2"]))).AssertRefused("wind, rain");
        var summer = Write("w.csv", "temperature", Enumerable.Range(55, 30).Select(degrees => $"{degrees}"));
        (await Cli.RunAsync("forecast", Heater(), "--weather", summer)).AssertRefused("temperature_F");
    }

    [Fact]
    public async Task A_backtest_uses_the_weather_and_says_that_it_was_observed()
    {
        string[] backtest = ["backtest", Heater(), "--origins", "2", "--model", "auto", "--format", "csv"];
        var plain = await Cli.RunAsync(backtest);
        var run = await Cli.RunAsync([.. backtest, "--weather", Temperatures(0)]);
        Assert.Contains("observed and not forecast", run.AssertSucceeded().Error);
        Assert.DoesNotContain("observed", plain.AssertSucceeded().Error);
        Assert.NotEqual(plain.Out, run.Out);
    }

    [Theory, InlineData("ses-d", true), InlineData("auto", false)]
    public async Task A_model_that_ignores_the_weather_says_so(string model, bool isIgnored)
    {
        var run = await Cli.RunAsync("forecast", Heater(), "--model", model, "--weather", Temperatures(0));
        Assert.Equal(isIgnored, run.AssertSucceeded().Error.Contains("uses neither holidays nor weather", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_file_after_explain_is_the_file_and_an_unknown_node_gets_a_suggestion()
    {
        Assert.StartsWith("total: 168 h", (await Cli.RunAsync("forecast", "--explain", Office())).Out);
        Assert.StartsWith("total: 168 h", (await Cli.RunAsync("forecast", Office(), "--explain")).Out);
        Assert.StartsWith("total: 168 h", (await Cli.PipeAsync(File.ReadAllText(Office()), "forecast", "--explain", "-")).Out);
        Assert.StartsWith("floor/ups: 168 h", (await Cli.RunAsync("forecast", "--explain", "floor/ups", Office())).Out);
        (await Cli.RunAsync("forecast", Office(), "--explain", "floor/hvca")).AssertRefused("Did you mean 'floor/hvac'?");
        (await Cli.RunAsync("forecast", "--explain", "absent.csv")).AssertRefused("absent.csv");
    }

    [Fact]
    public async Task The_explanation_for_people_is_folded_and_the_ones_for_programs_are_whole()
    {
        string[] explain = ["forecast", Office(), "--holidays", "GR", "--explain", "floor/hvac", "--reconcile", "bottom-up"];
        var text = (await Cli.RunAsync(explain)).AssertSucceeded().Out;
        Assert.All(
            ["reconcile  bottom-up", "94-168 h", @"mapa-d +-?\d+%", "holiday +Wed 2026-03-25 00:00 +24", "filled +10 earlier runs +10"],
            pattern => Assert.Matches(pattern, text));

        var json = JsonElement.Parse((await Cli.RunAsync([.. explain, "--format", "json"])).Out);
        var shares = json.GetProperty("members").EnumerateArray().Where(member => member.GetProperty("kind").ValueEquals("forecast"))
            .GroupBy(member => member.GetProperty("first_hour").GetInt32(), member => member.GetProperty("weight").GetDouble()).ToList();
        Assert.Equal(6, shares.Count);
        Assert.All(shares, lead => Assert.Equal(1, lead.Sum(), 1e-4));
        Assert.Equal(14, json.GetProperty("treatments").EnumerateArray().Count(run => run.GetProperty("kind").ValueEquals("filled")));

        var csv = (await Cli.RunAsync([.. explain, "--format", "csv"])).Lines;
        Assert.Equal(14, csv.Count(line => line.StartsWith("floor/hvac,filled,,,,,2026-", StringComparison.Ordinal)));
        Assert.Equal(json.GetProperty("members").GetArrayLength(), csv.Count(line => line.Split(',')[1] is "forecast" or "correction"));
    }

    [Fact]
    public async Task The_explanation_says_when_a_nodes_own_forecast_is_replaced_and_what_the_weather_did()
    {
        var parent = await Cli.RunAsync("forecast", Office(), "--explain", "--reconcile", "bottom-up", "--model", "ses-d");
        Assert.Contains("replaces this node's own forecast. Try --explain floor/hvac.", parent.Out);
        var heater = await Cli.RunAsync("forecast", Heater(), "--explain", "heater", "--weather", Temperatures(48));
        Assert.Matches("weather +Used at 100%.* 48 h ahead", heater.Out);
    }

    private static async Task<double[]> TotalAsync(params string[] args) =>
        Total(await Cli.RunAsync(["forecast", .. args, "--format", "csv"]));

    private static double[] Total(Cli run) =>
    [
        .. run.AssertSucceeded().Lines.Select(line => line.Split(',')).Where(row => row[1] == "total")
            .Select(row => double.Parse(row[2], CultureInfo.InvariantCulture)),
    ];

    /// <summary>Eight weeks of office hours, closed on Clean Monday, with a reading missing every 100 hours.</summary>
    private string Office() => Write("office.csv", "floor/hvac,floor/ups", Enumerable.Range(0, 8 * 168).Select(hour =>
        hour % 100 == 30 ? ",1" : hour % 168 < 120 && hour / 24 != 28 && hour % 24 is >= 8 and < 18 ? "10,1" : "2,1"));

    private string Heater() =>
        Write("heater.csv", "heater", HeatedOffice.History(DateTimeOffset.UnixEpoch)[0].ToArray().Select(kwh => $"{kwh}"));

    private string Temperatures(int hoursAhead) =>
        Write("weather.csv", "temperature", HeatedOffice.Celsius.Take(HeatedOffice.PastHours + hoursAhead).Select(celsius => $"{celsius}"));

    private string Write(string name, string header, IEnumerable<string> rows) =>
        folder.Write(name, $"timestamp,{header}\n{string.Join('\n', rows.Select((row, hour) => $"{Monday.AddHours(hour):s},{row}"))}\n");
}
