using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Evaluation.Backtests;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Evaluation;

public class BacktesterTests
{
    private const double NaN = double.NaN;

    private static readonly BacktestOptions LastWeek = new() { Models = ["seasonal-naive"], Reconciliations = ["none"], Origins = 1 };

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void What_follows_an_origin_never_changes_its_forecasts(int seed)
    {
        // The gap just before the origin is one that cleaning would fill from the week after, if it could see that.
        var random = new Random(seed);
        var origin = 3 * Week + random.Next(Week);
        double[][] meters = [NoisyOffice(6 * Week, seed).Without((origin - 30)..(origin - 5)), NoisyOffice(6 * Week, seed + 10)];
        double[] Changed(double[] kwh) => Hours(kwh.Length, hour => hour < origin ? kwh[hour] : 500 * random.NextDouble() - 250);

        var options = new BacktestOptions { Models = ["auto", "ses-d"], Reconciliations = Forecaster.Reconciliations };
        double[] Forecasts(double[] a, double[] b) =>
        [
            .. HourlyBacktest.Compare(MeasuredHours.Of(Table(("a", a), ("b", b)), TimeZoneInfo.Utc, []), options, CancellationToken.None)
                .ForecastsAt(origin)
                .SelectMany(made => made.Nodes)
                .SelectMany(node => node.Kwh.Concat(node.P10).Concat(node.P90)),
        ];
        Assert.Equal(Forecasts(meters[0], meters[1]), Forecasts(Changed(meters[0]), Changed(meters[1])));
    }

    [Fact]
    public void The_errors_are_those_of_forecasts_from_tables_that_end_at_each_origin()
    {
        var a = NoisyOffice(5 * Week, seed: 1).Without(600..610);
        var b = NoisyOffice(5 * Week, seed: 2);
        var forecast = new ForecastOptions { Model = "ses-d", Reconciliation = "ols", HorizonHours = 60 };
        var result = Run(Table(("a", a), ("b", b)), new() { Forecast = forecast, Origins = 3, SpacingHours = 80 });

        int[] origins = [620, 700, 780];
        Assert.Equal(origins.Select(origin => Monday.AddHours(origin)), result.Origins);
        var errors = origins.SelectMany(origin => Table(("a", a[..origin]), ("b", b[..origin])).Forecast(forecast).Of("total").Kwh
            .Select((kwh, hour) => Math.Abs(a[origin + hour] + b[origin + hour] - kwh))
            .Skip(48));
        var score = result.Scores.Single(score => score is { Method.Model: "ses-d", Level: 0, FirstHour: 49 });
        Assert.Equal(errors.Average(), score.MaeKwh.GetValueOrDefault(), 12);
    }

    [Fact]
    public void Missing_hours_are_not_scored_at_their_meter_or_above_it()
    {
        var table = Table(("a", Hours(3 * Week, Office).Without(340..350)), ("b", Hours(3 * Week, Office)));
        var scores = Run(table, LastWeek).Scores.Where(score => score.LastHour == 48).ToList();
        Assert.Equal([38 + 38 + 48, 38, 38 + 48], scores.Select(score => score.Hours));
        Assert.All(scores, score => Assert.Equal(0, score.MaeKwh));
    }

    [Fact]
    public void A_metered_parent_needs_its_own_reading_and_its_remainder_needs_every_one()
    {
        var table = Table(("m", [1, 10, NaN, 10, 0.3]), ("m/a", [1, 3, 3, NaN, 0.1]), ("m/b", [1, 4, 4, 4, 0.2]));
        var tree = Hierarchy.FromMeters(table.Columns);
        var actual = new Actuals(tree, table).From(origin: 1, hours: 4);
        Assert.Equal([10, NaN, 10, 0.3], actual[tree.IndexOf("total")]);
        Assert.Equal([3, NaN, NaN, 0], actual[tree.IndexOf("m/other")]);
    }

    [Fact]
    public void A_meter_counts_only_from_the_first_origin_after_its_first_reading()
    {
        var table = Table(("a", Hours(4 * Week, Office)), ("late", Hours(4 * Week, Office).Without(..400)));
        var result = Run(table, LastWeek with { Origins = 2, SpacingHours = Week });
        Assert.Equal(Week, result.Scores.First(score => score.Level == 0).Hours);
        Assert.Equal("seasonal-naive fell back to average-day in 1 of 6 node forecasts.", Assert.Single(result.Notes));
    }

    [Theory, InlineData(3), InlineData(10)]
    public void A_load_that_follows_the_local_clock_has_no_error_across_daylight_saving(int month)
    {
        var athens = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens");
        var start = new DateTimeOffset(2026, month, 10, 0, 0, 0, TimeSpan.Zero);
        var kwh = Hours(3 * Week, hour => TimeZoneInfo.ConvertTime(start.AddHours(hour), athens).Hour is >= 8 and < 18 ? 10 : 2);
        var table = new HourlyTable(start, ["a"], [kwh]);

        var total = Run(table, LastWeek with { Forecast = new() { TimeZone = athens } }).Scores.First(score => score.Level == 0);
        Assert.Equal((Week, 0), (total.Hours, total.MaeKwh));
        Assert.True(Run(table, LastWeek).Scores[0].MaeKwh > 0.1);
    }

    [Fact]
    public void Default_origins_fit_the_history_and_vary_in_weekday_and_hour()
    {
        for (var hours = 5 * Week; hours < 160 * Week; hours += 97)
        {
            var rows = RollingOrigin.Rows(Table(("a", new double[hours])), Week, count: null, spacingHours: null);
            Assert.Equal((12, hours - Week), (rows.Distinct().Count(), rows[^1]));
            Assert.InRange(rows[0], Math.Max(2 * Week, rows[^1] - 52 * Week), rows[^1]);
            Assert.InRange(rows.Select(row => row % Week / 24).Distinct().Count(), 5, 7);
            Assert.InRange(rows.Select(row => row % 24).Distinct().Count(), 6, 12);
        }
    }

    [Fact]
    public void Empty_rows_at_the_ends_are_no_history_and_a_short_one_gets_the_origins_that_fit()
    {
        var table = Table(("a", new double[1000].Without(..100).Without(606..)));
        Assert.Equal([436, 437, 438], RollingOrigin.Rows(table, Week, count: null, spacingHours: null));
        Expect.Refusal("it has 506 hours, and this backtest needs 507", () => Run(table, new() { Origins = 4 }));
        Expect.Refusal("at least 1", () => Run(table, new() { SpacingHours = 0 }));
    }

    [Fact]
    public void Fallbacks_and_what_was_not_scored_are_reported()
    {
        var solar = Hours(5 * Week, hour => -Office(hour)).Without(504..672);
        var table = Table(("solar", solar), ("a", Hours(5 * Week, Office).Without(504..672)), ("dead", Hours(5 * Week, _ => NaN)));
        var notes = Run(table, LastWeek with { Reconciliations = ["top-down"], Origins = 3, SpacingHours = Week }).Notes;
        Assert.Collection(
            notes,
            note => Assert.StartsWith("Nothing could be scored at 1 of 3 origins", note),
            note => Assert.EndsWith(": total, dead.", note),
            note => Assert.Matches(@"^seasonal-naive\+top-down, at 2 of 2 origins: .*bottom-up was used", note));
    }

    [Fact]
    public void Cancelling_stops_before_the_next_origin()
    {
        using var stop = new CancellationTokenSource();
        List<double> shares = [];
        var progress = new Reporter(share =>
        {
            shares.Add(share);
            if (share > 0)
                stop.Cancel();
        });
        var table = Table(("a", Hours(4 * Week, Office)));
        Assert.ThrowsAny<OperationCanceledException>(() => Backtester.Run(table, LastWeek with { Origins = 4 }, progress, stop.Token));
        Assert.Equal([0, 0.25], shares);
    }

    private static BacktestResult Run(HourlyTable table, BacktestOptions options) =>
        Backtester.Run(table, options, cancellation: TestContext.Current.CancellationToken);

    private sealed class Reporter(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
