using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.LeastSquares;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.LeastSquares;

/// <summary>Where MinT gives way to another method, and where it must not.</summary>
public class MinTTests
{
    private static readonly HourlyTable Base = Table(("total", [12]), ("a", [2]), ("b", [4]));

    [Theory]
    [InlineData(0, "mint-shrink")]
    [InlineData(0.01, "mint-shrink")]
    [InlineData(1, "mint-sample")]
    public void The_sample_covariance_is_refused_when_a_parent_errs_as_its_children_do(double ownError, string used)
    {
        var a = Noise(1);
        var b = Noise(2);
        var own = Noise(3);
        var residuals = Table(("total", Hours(200, hour => a[hour] + b[hour] + ownError * own[hour])), ("a", a), ("b", b));

        var result = Base.Reconcile(new() { Method = "mint-sample", Residuals = residuals });

        Assert.Equal(used, result.Method);
        string[] notes = ["mint-sample cannot use residuals that are nearly collinear, so mint-shrink was used."];
        Assert.Equal(used == "mint-sample" ? [] : notes, result.Notes);
    }

    [Fact]
    public void Errors_that_differ_only_in_size_are_still_invertible()
    {
        var residuals = Table(("total", [2, -2]), ("a", [1, -1]), ("b", [1, -1]));

        var result = Base.Reconcile(new() { Method = "mint-shrink", Residuals = residuals });

        // The common error cancels in the sum, so the difference of 6 goes by the variances, 4 : 1 : 1.
        Assert.Equal("mint-shrink", result.Method);
        Expect.Close([8, 3, 5], FirstHour(result));
    }

    [Fact]
    public void Meters_that_were_never_known_together_are_uncorrelated()
    {
        const double Gap = double.NaN;
        var residuals = Table(("total", [1, Gap, Gap]), ("a", [Gap, 1, Gap]), ("b", [Gap, Gap, 2]));

        Expect.Close([11, 3, 8], FirstHour(Base.Reconcile(new() { Method = "mint-shrink", Residuals = residuals })));
    }

    [Fact]
    public void A_disagreement_far_beyond_the_residuals_is_not_spread_to_other_meters()
    {
        var noise = Noise(1);
        var tiny = Array.ConvertAll(noise, error => error * 1e-6);
        var residuals = Table(("total", Noise(2)), ("a", tiny), ("a/x", [.. tiny.Reverse()]), ("b", noise));

        var result = Table(("total", [9]), ("a", [5]), ("a/x", [3]), ("b", [5]))
            .Reconcile(new() { Method = "mint-shrink", Residuals = residuals, AllowNegative = true });

        Assert.Equal("wls-var", result.Method);
        Assert.Contains("implausible values", Assert.Single(result.Notes), StringComparison.Ordinal);
        Expect.Close([9, 4, 4, 5], FirstHour(result), 1e-6);
    }

    [Theory]
    [InlineData(0, 1e10)]
    [InlineData(200, 0)]
    public void Hours_beyond_the_limits_of_effort_get_wls_var_and_a_note(int rounds, double multiplications)
    {
        double[][] errors = [Noise(1), Noise(1), Noise(2)];
        var input = new ReconciliationInput(
            Hierarchy.FromNodes(["a", "b"]), [[9, 0], [4, 9], [4, 0]], _ => false, _ => false, node => errors[node], _ => []);

        var capped = new MinT(shrinks: true, new SolverLimits(rounds, multiplications)).Reconcile(input);

        Assert.Contains("in 1 of 2 hours, so wls-var", Assert.Single(capped.Notes), StringComparison.Ordinal);
        var exact = MinT.Shrink.Reconcile(input);
        var diagonal = WeightedLeastSquares.ByVariance.Reconcile(input);
        Assert.Empty(exact.Notes);
        Expect.Close([exact.Kwh[1][0], diagonal.Kwh[1][1]], capped.Kwh[1]);
    }

    [Theory]
    [InlineData("mint-sample")]
    [InlineData("mint-shrink")]
    public void A_hierarchy_too_large_for_a_dense_matrix_gets_wls_var(string method)
    {
        var table = Table([("total", [1]), .. Enumerable.Range(1, 9999).Select(leaf => ($"m{leaf}", new double[] { 1 }))]);

        var result = table.Reconcile(new() { Method = method, Residuals = table });

        Assert.Equal($"{method} takes at most 2000 nodes, so wls-var was used.", Assert.Single(result.Notes));
        Expect.Close([2 * 0.9999], result.Table.Of("total"));
    }

    private static double[] FirstHour(ReconciledForecast result) => Hours(result.Table.Columns.Count, node => result.Table[node][0]);

    private static double[] Noise(int seed)
    {
        var random = new Random(seed * 7919);
        return Hours(200, _ => random.NextDouble() - 0.5);
    }
}
