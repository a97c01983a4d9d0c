using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.LeastSquares;

public class LeastSquaresFamilyTests
{
    public static TheoryData<string> Methods => ["ols", "wls-struct", "wls-var", "mint-sample", "mint-shrink"];

    [Theory, MemberData(nameof(Methods))]
    public void The_result_meets_the_Karush_Kuhn_Tucker_conditions(string method)
    {
        var solved = 0;
        var heldAtZero = 0;
        foreach (var input in RandomInput.Many(hasZeroVariances: false))
        {
            var covariance = Textbook.Covariance(method, input.Tree, input.Residuals);
            foreach (var allowNegative in new[] { true, false })
            {
                var result = input.Reconcile(method, allowNegative);
                if (result.Method != method)
                    continue;
                solved++;
                heldAtZero += ExpectOptimal(input.Tree, covariance, input.Base, result, allowNegative);
            }
        }
        Assert.InRange(solved, 390, 400);
        Assert.InRange(heldAtZero, 100, int.MaxValue);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Coherent_forecasts_are_unchanged(string method)
    {
        foreach (var input in RandomInput.Many())
        {
            input.Base = input.Solve("bottom-up");
            Expect.Close([.. input.Base.SelectMany(kwh => kwh)], [.. input.Solve(method).SelectMany(kwh => kwh)]);
        }
    }

    [Fact]
    public void Mint_is_exact_with_dozens_of_leaves_held_and_fewer_errors_than_nodes()
    {
        var random = new Random(1);
        var tree = Hierarchy.FromNodes(Enumerable.Range(0, 90).Select(leaf => $"g{leaf % 7}/m{leaf}"));
        var weather = Hours(30, _ => random.NextDouble() - 0.5);
        double[][] errors = [.. tree.Nodes.Select((_, node) => Hours(30, hour => random.NextDouble() + (node % 5 - 2) * weather[hour]))];
        double[][] kwh = [.. tree.Nodes.Select(_ => Hours(4, _ => Math.Pow(random.NextDouble(), 3)))];

        var result = Reconcile("mint-shrink", tree, kwh, errors);

        var heldAtZero = ExpectOptimal(tree, Textbook.Covariance("mint-shrink", tree, errors), kwh, result, allowNegative: false);
        Assert.InRange(heldAtZero, 4 * 36, 4 * 89);
    }

    [Theory]
    [InlineData("wls-var")]
    [InlineData("mint-shrink")]
    public void A_meter_beside_one_a_million_times_larger_keeps_its_precision(string method)
    {
        var random = new Random(2);
        var tree = Hierarchy.FromNodes(["plant", "shed/lamp", "shed/bell"]);
        double[] sizes = [1e6, 1e6, 2, 1, 1];
        var weather = Hours(50, _ => random.NextDouble() - 0.5);
        var errors = Array.ConvertAll(sizes, size => Hours(50, hour => size * (random.NextDouble() - 0.5 + weather[hour])));
        var kwh = Array.ConvertAll(sizes, size => Hours(40, _ => size * Math.Pow(random.NextDouble(), 3)));

        var result = Reconcile(method, tree, kwh, errors);

        Assert.NotEqual(0, ExpectOptimal(tree, Textbook.Covariance(method, tree, errors), kwh, result, allowNegative: false));
        Assert.All(result.Table.Of("shed"), shed => Assert.InRange(shed, 0, 3));
    }

    private static ReconciledForecast Reconcile(string method, Hierarchy tree, double[][] kwh, double[][] errors) =>
        new HourlyTable(Monday, tree.Nodes, kwh).Reconcile(new() { Method = method, Residuals = new(Monday, tree.Nodes, errors) });

    /// <summary>No leaf could move the way that brings it closer. Returns how many are held at zero, over all hours.</summary>
    private static int ExpectOptimal(
        Hierarchy tree, double[][] covariance, double[][] baseKwh, ReconciledForecast result, bool allowNegative)
    {
        Assert.Empty(result.Notes);
        var heldAtZero = 0;
        for (var hour = 0; hour < result.Table.Hours; hour++)
        {
            var least = allowNegative ? double.MinValue : 0;
            var adjustments = Hours(tree.Count, node => result.Table[node][hour] - Math.Max(baseKwh[node][hour], least));
            foreach (var (leaf, slope) in tree.Leaves.Zip(Textbook.Slopes(tree, covariance, adjustments)))
            {
                var isHeld = result.Table[leaf][hour] == least;
                Assert.InRange(slope * Math.Sqrt(covariance[leaf][leaf]), -1e-8, isHeld ? double.MaxValue : 1e-8);
                heldAtZero += isHeld ? 1 : 0;
            }
        }
        return heldAtZero;
    }
}
