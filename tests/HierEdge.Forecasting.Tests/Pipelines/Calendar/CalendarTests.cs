using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Pipelines.Calendar;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Tests.Pipelines.Calendar;

public class CalendarTests
{
    private const double Gap = double.NaN;

    private static readonly DateOnly Start = new(2010, 1, 1);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static TheoryData<string> Reconciliations => [.. Forecaster.Reconciliations.Except(["none", "chf", "chf-reg"])];

    [Theory]
    [InlineData(CalendarStep.Day, 7, 14, "2010-01-22")]
    [InlineData(CalendarStep.Month, 12, 12, "2013-01-01")]
    [InlineData(CalendarStep.Year, 1, 3, "2013-01-01")]
    public void A_pure_season_goes_on_through_a_gap(CalendarStep step, int period, int horizon, string next)
    {
        var values = Values(3 * period, row => row == period ? Gap : 10 + row % period);
        var forecast = Forecast(Table(step, ("a", values)), new());
        Assert.Equal(next, $"{forecast.Dates[0]:O}");
        Assert.Equal(Values(horizon, row => 10 + row % period), forecast.Nodes[0].Kwh.Select(value => Math.Round(value, 1)));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("ets")]
    public void Two_years_of_bills_keep_their_season(string model)
    {
        var random = new Random(4);
        static double Gas(int month) => 1400 + 1000 * Math.Cos(Math.Tau * month / 12);
        for (var months = 24; months <= 32; months++)
        {
            var table = Table(CalendarStep.Month, ("a", Values(months, month => Gas(month) + 200 * (random.NextDouble() - 0.5))));
            var kwh = Forecast(table, new() { Model = model }).Nodes[0].Kwh;
            Assert.InRange(kwh.Select((value, step) => Math.Abs(value - Gas(months + step))).Average(), 0, 120);
        }
    }

    [Fact]
    public void A_silent_meter_and_a_network_with_little_to_learn_from_get_notes()
    {
        var table = Table(CalendarStep.Year, ("a", [5, 6, 5, 7, 6, 5]), ("b", [3, 4, 3, 4, Gap, Gap]));
        var notes = Forecast(table, new() { Model = "global-mlp" }).Nodes[^1].Notes;
        Assert.StartsWith("No reading for the last 2 years.", notes[0], StringComparison.Ordinal);
        Assert.StartsWith("A network learns little", notes[1], StringComparison.Ordinal);
    }

    [Fact]
    public void A_late_meter_falls_back_and_puts_no_step_into_its_parent()
    {
        var table = Table(CalendarStep.Year, ("a", [5, 5, 5, 5, 5, 5]), ("b", [Gap, Gap, Gap, Gap, 7, 7]), ("c", Values(6, _ => Gap)));
        var forecast = Forecast(table, new() { Model = "moving-average", Reconciliation = "none" });
        Assert.Equal([12, 5, 7, 0], forecast.Nodes.Select(node => node.Kwh[0]));
        Assert.Empty(forecast.Nodes[0].Notes);
        Assert.Equal("moving-average needs 3 years of history, so naive was used.", Assert.Single(forecast.Nodes[2].Notes));
    }

    [Theory]
    [MemberData(nameof(Reconciliations))]
    public void Every_reconciliation_adds_up_within_its_band(string name)
    {
        var random = new Random(1);
        double[] Noisy(double level) => Values(9, _ => level + random.NextDouble());
        var table = Table(
            CalendarStep.Year, ("x", Noisy(30)), ("x/a", Noisy(9)), ("y/a", Noisy(4)), ("y/b", Values(9, row => row < 8 ? Gap : 2)));
        var forecast = Forecast(table, new() { Model = "ses-d", Reconciliation = name });
        Assert.Equal(forecast.Nodes[0].Kwh[2], forecast.Hierarchy.Leaves.Sum(leaf => forecast.Nodes[leaf].Kwh[2]), 1e-9);
        Assert.InRange(forecast.Nodes[0].Kwh[2], 35, 39);
        Assert.All(forecast.Nodes, node => Assert.InRange(node.Kwh[2], node.P10[2], node.P90[2]));
    }

    [Fact]
    public void Every_model_forecasts_a_series_of_any_length_or_asks_for_hours()
    {
        foreach (var (model, rows) in Forecaster.Models.SelectMany(model => new[] { (model, 1), (model, 4), (model, 7) }))
        {
            var table = Table(CalendarStep.Year, ("a", Values(rows, row => 100 + row % 3)), ("b", new double[rows]));
            var refusal = Record.Exception(() => Assert.InRange(Forecast(table, new() { Model = model }).Nodes[0].Kwh[0], 80, 120));
            Assert.True(refusal is null || refusal.Message.Contains("hourly"), $"{model} {refusal}");
        }
    }

    [Fact]
    public void Bands_hold_about_four_in_five_steps_of_random_walks()
    {
        var random = new Random(2);
        (string, double[]) Walk(int meter)
        {
            var level = 100.0;
            return ($"m{meter}", Values(14, _ => level += random.NextDouble() - random.NextDouble()));
        }
        var options = new CalendarBacktestOptions { Models = ["naive"] };
        var result = Backtester.Run(Table(CalendarStep.Year, [.. Enumerable.Range(0, 100).Select(Walk)]), options, null, Cancellation);
        Assert.InRange(result.Scores[0].CoveragePercent ?? 0, 74, 86);
    }

    [Fact]
    public void A_backtest_scores_the_steps_after_each_origin()
    {
        var options = new CalendarBacktestOptions { Models = ["naive", "moving-average"], Origins = 2 };
        var result = Backtester.Run(Table(CalendarStep.Year, ("a", Values(9, row => 10 + row))), options, null, Cancellation);
        Assert.Equal([2015, 2016], result.Origins.Select(origin => origin.Year));
        Assert.Equal([2, 1, 2, 3], result.Scores.Take(4).Select(score => score.MaeKwh));
        Assert.Equal([1.5, 1.5, 3], result.Ranks?.MeanRanks.Select(each => each.Rank));
    }

    [Fact]
    public void Explanatory_series_are_selected_by_use_and_nothing_after_the_origin_is_read()
    {
        const int Origin = 50;
        var random = new Random(3);
        var cold = Values(70, _ => 10 * random.NextDouble());
        var noise = Values(70, _ => random.NextDouble());
        var load = Values(70, row => 50 + 3 * cold[row] + random.NextDouble());
        CalendarForecast ForecastWith(int changedFrom, bool changesLoad)
        {
            double[] Changed(double[] values) => Values(70, row => row < changedFrom ? values[row] : 3 * values[row] + 20);
            var explanatory = Table(CalendarStep.Day, ("noise", Changed(noise)), ("a:cold", Changed(cold)));
            var options = new CalendarOptions { Model = "global-gbm", HorizonSteps = 3, Explanatory = explanatory };
            return new CalendarPipeline(Table(CalendarStep.Day, ("a", changesLoad ? Changed(load) : load)), options, Cancellation)
                .Run(Origin, new BottomUp());
        }

        var plain = ForecastWith(70, changesLoad: false);
        var changedLater = ForecastWith(Origin, changesLoad: true);
        Assert.Equal(["cold"], plain.Explanatory);
        Assert.Equal(plain.Nodes[0].Kwh, changedLater.Nodes[0].Kwh);
        Assert.Equal(plain.Nodes[0].P90, changedLater.Nodes[0].P90);
        Assert.NotEqual(plain.Nodes[0].Kwh, ForecastWith(Origin - 1, changesLoad: false).Nodes[0].Kwh);
    }

    private static double[] Values(int rows, Func<int, double> valueOf) => [.. Enumerable.Range(0, rows).Select(valueOf)];

    private static CalendarTable Table(CalendarStep step, params (string Name, double[] Values)[] columns) =>
        new(Start, step, [.. columns.Select(column => column.Name)], [.. columns.Select(column => column.Values)]);

    private static CalendarForecast Forecast(CalendarTable table, CalendarOptions options) =>
        Forecaster.Forecast(table, options, Cancellation);
}
