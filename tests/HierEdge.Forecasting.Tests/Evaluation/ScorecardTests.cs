using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Evaluation.Scoring;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Intervals;

namespace HierEdge.Forecasting.Tests.Evaluation;

public class ScorecardTests
{
    // total, a, b
    private static readonly Hierarchy Tree = Hierarchy.FromMeters(["a", "b"]);

    [Fact]
    public void Every_measure_matches_a_calculation_by_hand()
    {
        double[][] actual = [[14, 20, 18], [10, 20, 10], [4, 0, 8]];
        var own = Card([[13, 20, 18], [11, 18, 10], [4, 1, 4]], actual);
        var benchmark = Card([[16, 20, 18], [14, 24, 14], [5, 1, 8]], actual);
        var scores = own.Against(benchmark).ToList();
        Assert.Equal([null, 0, 1], scores.Select(score => score.Level));

        // The errors of a are -1, 2, 0 against the benchmark's -4, -4, -4; those of b are 0, -1, 4 against -1, -1, 0.
        var leaves = scores[2];
        Expect.Close(
            [Math.Sqrt(3.0 / 12 * 5 / 2), Math.Sqrt(1.0 / 12 * 3 / 2), 8.0 / 6, Math.Sqrt(22.0 / 6), 70.0 / 5, 800.0 / 52, 400.0 / 6],
            [.. Measures(leaves).Select(measure => measure ?? double.NaN)]);
        Assert.Equal((6, 5, 2), (leaves.Hours, leaves.MapeHours, leaves.ArmaeNodes));
        Assert.Equal(Math.Cbrt(1.0 / 2 * 3 / 12 * 5 / 2), scores[0].Armae.GetValueOrDefault(), 12);
    }

    [Fact]
    public void Origins_are_added_up_before_the_ratio_and_their_biases_do_not_cancel()
    {
        double[][] actual = [[10, 10], [10, 10], [0, 0]];
        var own = Card([[12, 9], [12, 9], [0, 0]], actual);
        var benchmark = Card([[11, 11], [11, 11], [0, 0]], actual);
        own.Add(Forecasts([[9, 9], [9, 9], [0, 0]]), actual);
        benchmark.Add(Forecasts([[14, 14], [14, 14], [0, 0]]), actual);

        var total = own.Against(benchmark).Single(score => score.Level == 0);
        Expect.Close([5.0 / 10, 3.0 / 10], [total.Armae.GetValueOrDefault(), total.Arame.GetValueOrDefault()]);
    }

    [Theory, InlineData(1e-6), InlineData(1), InlineData(1e9)]
    public void A_node_with_no_error_beyond_rounding_is_left_out_of_the_ratios_in_any_unit(double unit)
    {
        double[][] actual = [[9 * unit], [0.3 * unit], [5 * unit]];
        var own = Card([[10 * unit], [Math.BitIncrement(0.3 * unit)], [6 * unit]], actual);
        var scores = own.Against(Card([[11 * unit], [unit], [5 * unit]], actual)).ToList();
        Assert.Equal((0.5, 1), (Math.Round(scores[0].Armae.GetValueOrDefault(), 9), scores[0].ArmaeNodes));
        Assert.Equal((null, null), (scores[2].Armae, scores[2].Arame));
    }

    [Fact]
    public void A_level_with_no_readings_has_no_measures()
    {
        var card = Card([[1], [1], [1]], [[double.NaN], [2], [double.NaN]]);
        Assert.All(Measures(card.Against(card).Single(score => score.Level == 0)), Assert.Null);
        Assert.Equal(["total", "b"], card.UnscoredNodes);
    }

    [Theory]
    [InlineData(1, "1-1")]
    [InlineData(48, "1-48")]
    [InlineData(72, "1-72 1-48 49-72")]
    [InlineData(168, "1-168 1-48 49-120 121-168")]
    [InlineData(336, "1-336 1-48 49-120 121-168 169-336")]
    public void Windows_follow_the_horizon(int horizon, string expected) =>
        Assert.Equal(expected, string.Join(' ', HorizonWindow.Of(horizon).Select(window => $"{window.FirstHour}-{window.LastHour}")));

    private static double?[] Measures(BacktestScore score) =>
        [score.Armae, score.Arame, score.MaeKwh, score.RmseKwh, score.MapePercent, score.NmaePercent, score.CoveragePercent];

    private static Scorecard Card(double[][] kwh, double[][] actual)
    {
        var card = new Scorecard(new ForecastMethod("any"), Tree, HorizonWindow.Of(actual[0].Length));
        card.Add(Forecasts(kwh), actual);
        return card;
    }

    /// <summary>With p10 and p90 one kWh to either side.</summary>
    private static NodeForecast[] Forecasts(double[][] kwh) => Array.ConvertAll(kwh, node =>
        new NodeForecast("any", "any", node, new Band([.. node.Select(value => value - 1)], [.. node.Select(value => value + 1)]), []));
}
