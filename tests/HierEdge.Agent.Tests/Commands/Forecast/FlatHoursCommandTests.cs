using System.Globalization;

namespace HierEdge.Agent.Tests.Commands.Forecast;

/// <summary>Filler zeros, stuck values and short months, from a file and from the store. The office uses 736 kWh a week.</summary>
public class FlatHoursCommandTests
{
    private const int Day = 24, Week = 168;
    private static readonly DateTime Monday = new(2026, 1, 5);

    [Theory]
    [InlineData(0, 46, 0, "read only zero until 2026-02-20 00:00")]
    [InlineData(49, 5, 0, "looks stuck at 0 kWh for 5 days from 2026-02-23 00:00")]
    [InlineData(51, 5, 7.7, "looks stuck at 7.7 kWh for 5 days from 2026-02-25 00:00")]
    public async Task Flat_hours_stay_in_the_store_and_teach_no_forecast(int firstDay, int days, double flatKwh, string note)
    {
        var table = Table(Monday, 8 * Week, hour => hour / Day >= firstDay && hour / Day < firstDay + days ? flatKwh : Office(hour));
        await using var site = new SiteOnDisk("UTC");
        (await site.ImportAsync(table)).AssertSucceeded();

        Cli[] forecasts = [await ForecastAsync(table), await site.RunAsync("forecast", "--format", "csv")];

        Assert.All(forecasts, forecast =>
        {
            Assert.Equal(736, Kwh(forecast).Sum(), tolerance: 10);
            Assert.Contains(note, forecast.Error);
        });
        Assert.Contains(
            FormattableString.Invariant($"{Monday.AddDays(firstDay):s}Z,{flatKwh},"),
            (await site.RunAsync("export")).Out.Replace("+00:00", "Z"));
    }

    [Fact]
    public async Task A_chiller_that_is_off_for_the_winter_stays_at_zero()
    {
        var forecast = await ForecastAsync(Table(Monday, 10 * Week, hour => hour < 6 * Week ? Office(hour) : 0));
        Assert.Equal(new double[Week], Kwh(forecast));
        Assert.DoesNotContain("stuck", forecast.Error);
    }

    [Fact]
    public async Task A_month_that_lacks_an_hour_is_completed_and_months_differ_by_their_days()
    {
        var forecast = await ForecastAsync(Table(new DateTime(2025, 1, 1), 8759, _ => 2), "--by-step", "month", "--horizon", "3");
        Assert.Equal([31 * 48, 28 * 48, 31 * 48], Kwh(forecast).Select(kwh => Math.Round(kwh, 3)));
        Assert.StartsWith("2026-01", forecast.Lines[1]);
    }

    private static double Office(int hour) => hour % Week < 5 * Day && hour % Day is >= 8 and < 18 ? 10 : 2;

    private static string Table(DateTime start, int hours, Func<int, double> kwh) => "timestamp,floor1/hvac\n" + string.Join(
        '\n', Enumerable.Range(0, hours).Select(hour => FormattableString.Invariant($"{start.AddHours(hour):s}Z,{kwh(hour)}")));

    private static Task<Cli> ForecastAsync(string table, params string[] options) =>
        Cli.PipeAsync(table, ["forecast", "-", "--timezone", "UTC", "--format", "csv", .. options]);

    private static IEnumerable<double> Kwh(Cli forecast) => forecast.AssertSucceeded().Lines.Select(line => line.Split(','))
        .Where(cells => cells[1] == "floor1/hvac").Select(cells => double.Parse(cells[2], CultureInfo.InvariantCulture));
}
