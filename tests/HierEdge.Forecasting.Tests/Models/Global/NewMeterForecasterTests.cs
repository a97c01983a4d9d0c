using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Global;

public class NewMeterForecasterTests
{
    // Ends on a Thursday night, so the last three days show no weekend.
    private const int Length = 3 * Week + 96;

    [Fact]
    public void Auto_gives_a_new_office_the_weekend_of_the_older_ones_and_says_so()
    {
        var forecast = Offices(older: 5, newHours: 72).Forecast(new() { Reconciliation = "none" });

        Assert.Equal(["new"], forecast.Nodes.Where(node => node.Model != "auto").Select(node => node.Node));
        Assert.Equal("global-gbm", forecast.Of("new").Model);
        Expect.Note("3 days of history, so global-gbm was used, which learns from the older meters; auto needs 7 days", forecast.Of("new"));

        // Its own average day would be wrong by 0.95.
        Assert.InRange(MeanError(forecast.Of("new").Kwh, step => Office(Length + step)), 0, 0.6);
    }

    [Theory]
    [InlineData(3, 72, "average-day")]
    [InlineData(4, 23, "average-hour")]
    [InlineData(4, 240, "auto")]
    public void Nothing_is_trained_without_both_a_new_meter_and_enough_older_ones(int older, int newHours, string model)
    {
        var table = Offices(older, newHours);

        Assert.Null(Prepare(table));
        Assert.Equal(model, table.Forecast().Of("new").Model);
    }

    /// <summary>Every home is new once: a seventh of them at each of seven origins, which fall on different weekdays.</summary>
    [Fact]
    public void Swiss_homes_with_three_days_of_history_beat_their_average_day()
    {
        var homes = ReferenceTests.Read("data/swiss_households/load.csv");
        List<(double Global, double Local)> errors = [];
        for (var turn = 0; turn < 7; turn++)
        {
            var origin = (18 + 4 * turn) * 24;
            var columns = homes.Columns.Select((_, home) => homes[home][..origin].ToArray().Without(home % 7 == turn ? ..^72 : ..0));
            var table = new HourlyTable(homes.Start, homes.Columns, [.. columns]);
            var newMeters = Prepare(table);
            var hierarchy = Hierarchy.FromMeters(homes.Columns);
            for (var home = turn; home < homes.Columns.Count; home += 7)
            {
                if (newMeters?.Fit(hierarchy.IndexOf(homes.Columns[home]), Week) is not { } fit)
                    continue;
                var kwh = homes[home].ToArray();
                var averageDay = Hours(Week, step => Enumerable.Range(1, 3).Average(day => kwh[origin + step % 24 - 24 * day]));
                errors.Add((MeanError(fit.Kwh, step => kwh[origin + step]), MeanError(averageDay, step => kwh[origin + step])));
            }
        }

        var ratio = Math.Exp(errors.Average(error => Math.Log(error.Global / error.Local)));
        var wins = errors.Count(error => error.Global < error.Local);
        var pooled = errors.Sum(error => error.Global) / errors.Sum(error => error.Local);
        TestContext.Current.TestOutputHelper?.WriteLine($"Relative MAE {ratio:0.000}, pooled {pooled:0.000}; {wins} of {errors.Count}.");
        Assert.InRange(errors.Count, 500, 537);
        Assert.InRange(ratio, 0, 0.99);
        Assert.True(wins > errors.Count / 2);
    }

    private static HourlyTable Offices(int older, int newHours) => Table(
    [
        .. Enumerable.Range(1, older).Select(seed => ($"office{seed}", NoisyOffice(Length, seed))),
        ("new", NoisyOffice(Length, seed: 0).Without(..^newHours)),
    ]);

    private static NewMeterForecaster? Prepare(HourlyTable table)
    {
        var hierarchy = Hierarchy.FromMeters(table.Columns);
        var clock = new LocalClock(table, Week, TimeZoneInfo.Utc);
        var measured = MeasuredHours.Of(table, TimeZoneInfo.Utc, []);
        var histories = new HistoryBuilder(hierarchy, measured, clock, weeks: 10, recentWeeks: 10).Build(CancellationToken.None);
        return NewMeterForecaster.Prepare(
            new SiteHistory(hierarchy, histories, clock, new()), ModelTable.Find(new()), CancellationToken.None);
    }
}
