using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Pipelines.Hourly;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Cleaning;

public class CleanedForecastTests
{
    private const int History = 6 * Week;

    private static double[] Usual => NoisyOffice(History, seed: 1).Plus(5, ..);

    [Theory]
    [InlineData(3, 4, "last 3 days of readings are at a higher level")]
    [InlineData(3, -4, "last 3 days of readings are at a lower level")]
    [InlineData(10, -4, "last 10 days of readings are at a lower level")]
    [InlineData(5, 1.5, null)]
    [InlineData(25, 4, null)]
    public void After_a_shift_the_forecast_continues_at_the_new_level(int daysAgo, double size, string? note)
    {
        var kwh = Usual.Plus(size, ^(24 * daysAgo)..);
        var table = Table(("total", kwh));

        var forecast = Run(table);

        Expect.Close(Hours(Week, Office).Plus(5 + size, ..), forecast.Kwh, 0.6);
        Assert.Equal(Usual.Plus(size, ^(24 * daysAgo)..), table.Of("total"));
        if (note is null)
            Assert.Empty(forecast.Notes);
        else
            Expect.Note(note, forecast);
    }

    [Theory, InlineData(0, 4), InlineData(0, -4), InlineData(1, 4), InlineData(2, -4), InlineData(20, 4)]
    public void An_odd_day_is_not_a_shift(int daysSince, double size)
    {
        var kwh = Usual.Plus(size, ^(24 * daysSince + 24)..^(24 * daysSince));

        var forecast = Run(Table(("total", kwh)));

        Assert.DoesNotContain(Fit(kwh, clean: true).Outliers, outlier => outlier.Kind == OutlierKind.LevelShift);
        Assert.Equal(Usual.Average(), forecast.Kwh.Average(), 1.0);
        Assert.Empty(forecast.Notes);
    }

    [Fact]
    public void A_shutdown_that_has_ended_leaves_the_forecast_at_the_usual_level() =>
        Expect.Close(Hours(Week, Office).Plus(5, ..), Run(Table(("total", Usual.Plus(-4, ^330..^90)))).Kwh, 0.6);

    [Theory]
    [InlineData("mapa-d", null, true)]
    [InlineData("mapa-d", false, false)]
    [InlineData("seasonal-naive", null, false)]
    [InlineData("seasonal-naive", true, true)]
    [InlineData("naive", null, false)]
    [InlineData("naive", true, true)]
    public void Benchmarks_clean_only_when_told_and_other_models_unless_told(string model, bool? clean, bool isCleaned)
    {
        var forecast = Run(Table(("total", Usual.Plus(500, ^1..).Plus(500, ^(Week + 100)..^(Week + 99)))), model, clean);

        Assert.Equal(isCleaned, forecast.Kwh.Max() < 16);
    }

    [Fact]
    public void Trials_never_see_the_cleaning_and_events_are_indexed_in_the_whole_history()
    {
        var kwh = NoisyOffice(12 * Week, seed: 2).Plus(4, 1800..).Plus(50, 1000..1001);

        var cleaned = Fit(kwh, clean: true);
        var raw = Fit(kwh, clean: false);

        Assert.Equal([1000, 1800], cleaned.Outliers.Select(outlier => outlier.Index));
        Assert.NotEmpty(raw.Trials);
        Assert.Equal(raw.Trials.Select(trial => trial.Kwh), cleaned.Trials.Select(trial => trial.Kwh));
    }

    private static NodeForecast Run(HourlyTable table, string model = "mapa-d", bool? clean = null) =>
        table.Forecast(new() { Model = model, CleanOutliers = clean }).Nodes.Single();

    private static NodeFit Fit(double[] kwh, bool clean) =>
        new NodeForecaster(new SesD(Week), new ModelSettings(), clean, TestContext.Current.CancellationToken)
            .Fit(NodeHistory.FromReadings(kwh, weeks: 16, 10 * Week), Week, keep: fit => fit());
}
