using System.Globalization;
using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Forecast;

/// <summary>A register file with a gap, on its way through every verb. Its days take 10 kWh an hour, and its nights 2.</summary>
public class EstimatedHoursCommandTests
{
    private const int Hours = 5 * 168;
    private static readonly DateTime Start = new(2026, 1, 5);

    [Fact]
    public async Task Spread_hours_are_not_scored_and_a_later_reading_does_not_change_what_a_model_sees()
    {
        // The origin is hour 816. The last hour known there is a day hour, and 4 of the 14 hours after the gap are night hours.
        foreach (var raisedKwh in new[] { 0, 100 })
        {
            var run = await Cli.PipeAsync(
                Register(gapStart: 806, gapEnd: 826, raisedKwh).Replace("floor1/hvac", "a"),
                "backtest", "-", "--values", "register", "--timezone", "UTC", "--model", "naive", "--horizon", "24", "--origins", "1",
                "--format", "csv");
            var mae = run.AssertSucceeded().Lines.Select(line => line.Split(','))
                .First(cells => cells is ["naive", _, _, _, _, "mae_kwh", ..]);
            Assert.Equal(4 * 8 / 14.0, double.Parse(mae[6], CultureInfo.InvariantCulture), tolerance: 1e-3);
            Assert.Contains("a: The energy is estimated for 20 hours from 2026-02-07 14:00.", run.Error);
        }
    }

    [Fact]
    public async Task An_import_keeps_the_energy_and_the_marks_and_a_better_file_replaces_them()
    {
        await using var site = new SiteOnDisk("UTC");
        (await site.ImportAsync(Register(gapStart: 806, gapEnd: 826), "--values", "register")).AssertSucceeded();

        var hours = await ExportAsync(site);
        var forecast = (await site.RunAsync("forecast", "--model", "seasonal-naive", "--format", "csv")).AssertSucceeded();

        Assert.Equal(Hours * 6, hours.Sum(hour => hour.GetProperty("kwh").GetDouble()), tolerance: 1e-6);
        Assert.Equal(20, hours.Count(hour => hour.GetProperty("origin").GetString() == "estimated"));
        Assert.Equal([2, 10], Levels(forecast));
        Assert.Contains("floor1/hvac: The energy is estimated for 20 hours", forecast.Error);
        Assert.Contains("20 hour(s) are estimated", (await site.RunAsync("export")).Error);

        (await site.ImportAsync(Register(gapStart: 0, gapEnd: 0), "--values", "register")).AssertSucceeded();
        Assert.All(await ExportAsync(site), hour => Assert.Equal("imported", hour.GetProperty("origin").GetString()));
    }

    [Fact]
    public async Task A_converted_table_keeps_the_energy_and_its_long_spread_is_found_by_its_even_values()
    {
        var converted = await ConvertAsync(Register(gapStart: 806, gapEnd: 826), "--values", "register");
        var forecast = await Cli.PipeAsync(converted.Out, "forecast", "-", "--model", "seasonal-naive", "--format", "csv");

        Assert.Equal(Hours * 6, converted.Lines[1..].Sum(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)), 1e-6);
        Assert.Contains("20 hour(s) are estimated", converted.Error);
        Assert.Equal([2, 10], Levels(forecast.AssertSucceeded()));
    }

    [Fact]
    public async Task Marks_last_through_convert_import_and_export()
    {
        var marked = await ConvertAsync(Register(gapStart: 806, gapEnd: 810), "--values", "register", "--mark-estimated");
        await using var site = new SiteOnDisk("UTC");
        (await site.ImportAsync(marked.Out)).AssertSucceeded();
        var exported = (await site.RunAsync("export", "--mark-estimated")).AssertSucceeded();

        Assert.Equal("timestamp,floor1/hvac,floor1/ups,floor1/hvac:estimated", exported.Lines[0]);
        Assert.Equal([806, 807, 808, 809], Enumerable.Range(0, Hours).Where(hour => exported.Lines[hour + 1].EndsWith(",1")));
        Assert.Equal(marked.Out, (await ConvertAsync(exported.Out, "--column", "floor1/hvac", "--mark-estimated")).Out);
    }

    [Theory, InlineData("--column", "a=b", "b"), InlineData("--unit", "Wh", "a")]
    public async Task Marks_follow_their_meter_and_are_never_read_as_energy(string option, string value, string node)
    {
        const string Table = "timestamp,a,a:estimated\n2026-01-05T00:00Z,5,0\n2026-01-05T01:00Z,3,1\n2026-01-05T02:00Z,4,\n";
        var hours = HoursIn(await ConvertAsync(Table, option, value, "--format", "json"));
        Assert.Equal(
            [$"{node} imported", $"{node} estimated", $"{node} imported"],
            hours.Select(hour => $"{hour.GetProperty("node")} {hour.GetProperty("origin")}"));
    }

    [Theory, InlineData(2), InlineData(4)]
    public async Task A_register_that_is_read_every_few_hours_is_forecast(int everyHours)
    {
        var rows = Register(gapStart: 0, gapEnd: 0).Split('\n').Where((_, line) => line == 0 || (line - 1) % everyHours == 0);
        var forecast = await Cli.PipeAsync(
            string.Join('\n', rows), "forecast", "-", "--timezone", "UTC", "--model", "seasonal-naive", "--format", "csv");

        Assert.Equal([2, 10], Levels(forecast.AssertSucceeded()));
        Assert.DoesNotContain("left out", forecast.Error);
    }

    private static async Task<Cli> ConvertAsync(string table, params string[] options) =>
        (await Cli.PipeAsync(table, ["convert", "-", "--timezone", "UTC", .. options])).AssertSucceeded();

    private static JsonElement[] HoursIn(Cli run) => [.. JsonElement.Parse(run.Out).GetProperty("hours").EnumerateArray()];

    private static IEnumerable<double> Levels(Cli forecast) => forecast.Lines.Select(line => line.Split(','))
        .Where(cells => cells[1] == "floor1/hvac").Select(cells => double.Parse(cells[2], CultureInfo.InvariantCulture)).Distinct().Order();

    private static async Task<JsonElement[]> ExportAsync(SiteOnDisk site) =>
        HoursIn((await site.RunAsync("export", "--format", "json")).AssertSucceeded());

    /// <summary>Hourly readings, with none strictly between the two ends of the gap. The readings after it may be raised.</summary>
    private static string Register(int gapStart, int gapEnd, int raisedKwh = 0) => "time,floor1/hvac\n" + string.Join('\n',
        from hour in Enumerable.Range(0, Hours + 1)
        where hour <= gapStart || hour >= gapEnd
        let kwh = 50_000 + Enumerable.Range(0, hour).Sum(past => past % 24 is >= 8 and < 20 ? 10 : 2) + (hour >= gapEnd ? raisedKwh : 0)
        select $"{Start.AddHours(hour):s}Z,{kwh}");
}
