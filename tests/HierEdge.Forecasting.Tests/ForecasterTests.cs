using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Baselines;
using HierEdge.Forecasting.Pipelines.Hourly;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests;

public class ForecasterTests
{
    private static readonly HourlyTable Small = Table(("a", [1, 2]));

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_model_that_fails_for_one_node_falls_back_for_that_node_alone(double failure)
    {
        var table = Table(("idle", new double[400]), ("busy", Hours(400, Office)));

        var forecast = new HourlyPipeline(new(), new FailsAtZero(failure), TestContext.Current.CancellationToken).Run(table);

        Assert.Equal(["fragile", "seasonal-naive", "fragile"], forecast.Nodes.Select(node => node.Model));
        Expect.Note("fragile gave no usable forecast", forecast.Of("idle"));
        Expect.Office(400, forecast.Of("total"));
    }

    [Fact]
    public void Any_pattern_of_gaps_gives_a_sound_forecast_and_leaves_the_input_alone()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 150; trial++)
        {
            var hours = 1 + random.Next(1 << random.Next(12));
            double[] Patchy(double size)
            {
                var isOn = random.Next(2) == 0;
                var switching = Math.Pow(random.NextDouble(), 6);
                return Hours(hours, _ => (isOn ^= random.NextDouble() < switching) ? size + random.NextDouble() : double.NaN);
            }
            double[][] columns = [Patchy(50), Patchy(20), Patchy(0), Patchy(0), Patchy(0)];
            columns[^1][random.Next(hours)] = 1;
            var before = columns.SelectMany(column => column).ToList();

            var forecast = new HourlyTable(Monday.AddDays(trial * 3), ["total", "a", "a/x", "a/y/z", "b"], columns).Forecast(new()
            {
                Model = "ses-d",
                Reconciliation = random.GetItems(["auto", "top-down", "ols"], 1)[0],
                TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Australia/Lord_Howe"),
            });

            Expect.NotNegative(forecast);
            Expect.AddsUp(forecast);
            Assert.Equal(before, columns.SelectMany(column => column));
        }
    }

    [Fact]
    public void The_number_of_threads_does_not_change_the_result()
    {
        var table = Table([.. Enumerable.Range(0, 8).Select(meter => ($"m{meter}", NoisyOffice(400, meter)))]);
        IEnumerable<double> With(int threads) => table.Forecast(new() { Threads = threads }).Nodes.SelectMany(node => node.Kwh);

        Assert.Equal(With(1), With(4));
    }

    [Fact]
    public void A_forecast_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() => Forecaster.Forecast(Small, null, new CancellationToken(canceled: true)));

    [Fact]
    public void A_signed_node_that_is_not_in_the_history_gets_a_note() =>
        Assert.Contains("'pv'", Assert.Single(Small.Forecast(new() { SignedNodes = ["pv"] }).Notes), StringComparison.Ordinal);

    [Fact]
    public void Bad_options_are_refused_with_the_remedy()
    {
        static ForecastOptions Option(string key, string value) =>
            new() { ModelOptions = new Dictionary<string, string> { [key] = value } };

        Expect.Refusal("'magic'. Choose one of: auto, mapa-d", () => Small.Forecast(new() { Model = "magic" }));
        Expect.Refusal("'magic'. Choose one of: auto, none", () => Small.Forecast(new() { Reconciliation = "magic" }));
        Expect.Refusal("from 1 to 8784", () => Small.Forecast(new() { HorizonHours = 0 }));
        Expect.Refusal("from 1 to 8784", () => Small.Forecast(new() { HorizonHours = 8785 }));
        Expect.Refusal("at least 1", () => Small.Forecast(new() { Threads = 0 }));
        Expect.Refusal("'days'. The options are: weeks", () => Small.Forecast(Option("days", "3")));
        Expect.Refusal("from 2 to 520, not 'ten'", () => Small.Forecast(Option("weeks", "ten")));
    }

    [Fact]
    public void Bad_tables_are_refused()
    {
        Expect.Refusal("same number of hours", () => Table(("a", [1]), ("b", [1, 2])));
        Expect.Refusal("names 2 columns", () => new HourlyTable(Monday, ["a", "b"], [[1]]));
        Expect.Refusal("year 9999", () => new HourlyTable(DateTimeOffset.MaxValue, ["a"], [[1]]));
        Expect.Refusal("year 9999", () => new HourlyTable(DateTimeOffset.MaxValue.AddDays(-2), ["a"], [[1]]).Forecast());
    }

    private sealed class FailsAtZero(double failure) : IModel
    {
        public string Name => "fragile";

        public int HoursNeeded => Week;

        public double[] Forecast(ReadOnlySpan<double> history, int horizon) =>
            history[0] == 0 ? Hours(horizon, _ => failure) : new SeasonalNaive(Week).Forecast(history, horizon);
    }
}
