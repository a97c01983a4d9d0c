using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.TopDown;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.TopDown;

public class ForecastProportionsTests
{
    private static readonly HourlyTable Unbalanced =
        Table(("total", [30]), ("a", [12]), ("a/x", [4]), ("a/x/p", [1]), ("a/x/q", [2]), ("a/y", [2]), ("b", [3]));

    [Theory]
    [InlineData("top-down-forecast", 1, new[] { 30, 24, 16, 16.0 / 3, 32.0 / 3, 8, 6 })]
    [InlineData("middle-out", 1, new[] { 15, 12, 8, 8.0 / 3, 16.0 / 3, 4, 3 })]
    [InlineData("middle-out", 2, new[] { 9, 6, 4, 4.0 / 3, 8.0 / 3, 2, 3 })]
    [InlineData("middle-out", 3, new double[] { 8, 5, 3, 1, 2, 2, 3 })]
    public void The_chosen_level_and_the_leaves_above_it_keep_their_forecasts(string method, int level, double[] expected)
    {
        var table = Unbalanced.Reconcile(new() { Method = method, MiddleLevel = level }).Table;

        Expect.Close(expected, Hours(expected.Length, node => table[node][0]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void A_level_that_the_tree_lacks_is_refused(int level)
    {
        Expect.Refusal("from 1 to 3", () => Unbalanced.Reconcile(new() { Method = "middle-out", MiddleLevel = level }));
        Expect.Refusal("from 1 to 1", () => Table(("a", [1])).Forecast(new() { Reconciliation = "middle-out", MiddleLevel = level }));
    }

    [Theory]
    [InlineData(true, 11, 5, -5, 10.5, 0.5)] // They cancel, and the difference of 11 goes by size.
    [InlineData(true, -8, -1, -3, -2, -6)]
    [InlineData(false, 8, 0, -3, 4, 4)] // Nothing to go by.
    [InlineData(false, -8, 1, 3, 0, 0)]
    public void Shares_are_bounded_whatever_the_signs(bool allowNegative, double total, double a, double b, double newA, double newB)
    {
        var table = Table(("total", [total]), ("a", [a]), ("b", [b]))
            .Reconcile(new() { Method = "top-down-forecast", AllowNegative = allowNegative }).Table;

        Expect.Close([newA, newB], [table[1][0], table[2][0]]);
    }

    [Fact]
    public void Export_goes_to_the_meter_that_can_have_it_and_a_fixed_meter_stays()
    {
        var tree = Hierarchy.FromNodes(["load", "solar", "ups"]);
        var input = new ReconciliationInput(tree, [[-9], [1], [-1], [2]], leaf => leaf == 2, leaf => leaf == 3, _ => [], _ => []);

        Expect.Close([-9, 0, -11, 2], [.. ForecastProportions.TopDown.Reconcile(input).Kwh.Select(kwh => kwh[0])]);
    }

    [Fact]
    public void The_total_is_kept_on_any_tree()
    {
        foreach (var input in RandomInput.Many())
        {
            Expect.Close(input.Base[0], input.Solve("top-down-forecast", allowNegative: true)[0]);
            Expect.Close([.. input.Base[0].Select(kwh => Math.Max(0, kwh))], input.Solve("top-down-forecast")[0]);
        }
    }
}
