using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation.LeastSquares;
using HierEdge.Forecasting.Reconciliation.Penalised;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.Penalised;

public class ElasticNetTests
{
    [Theory]
    [InlineData(0, 0, 1, 4)]
    [InlineData(0, 1, 2.0 / 3, 8.0 / 3)]
    [InlineData(0.5, 0, 0, 20.0 / 9)]
    [InlineData(1, 0, 0, 0)]
    public void Adjustments_match_a_hand_answer(double lasso, double ridge, double ofA, double ofB)
    {
        // The total asks for 10 more, which is shared by variance as 5 : 1 : 4, or with a ridge of 1 as 10 : 1 : 4.
        // Half of the strongest pull is more than a feels, and leaves b with (10/5 - 1) / (1/5 + 1/4).
        var solver = new ElasticNet(Hierarchy.FromNodes(["a", "b"]), [5, 1, 4], _ => false, lasso, ridge);
        Expect.Close([10 + ofA, 10 + ofB], solver.Solve([30, 10, 10])[1..].ToArray(), tolerance: 1e-8);
    }

    [Fact]
    public void With_no_penalty_it_is_non_negative_weighted_least_squares()
    {
        foreach (var random in RandomInput.Many(hasZeroVariances: false))
        {
            var input = random.WithGroups();
            var variances = input.CountLeaves(_ => true).Select((leaves, node) => leaves * (1.0 + node % 3)).ToArray();
            var solver = new ElasticNet(input.Hierarchy, variances, input.IsSigned, lasso: 0, ridge: 0);
            Expect.Close(
                [.. input.SolveEachHour(new TreeSolver(input.Hierarchy, variances, input.IsSigned).Solve).SelectMany(kwh => kwh)],
                [.. input.SolveEachHour(solver.Solve).SelectMany(kwh => kwh)],
                tolerance: 1e-7);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Leaves_move_only_if_the_total_knew_better_than_their_sum(bool knewBetter)
    {
        var random = new Random(1);
        var a = Hours(200, _ => Normal(random));
        var b = Hours(200, _ => Normal(random));
        var total = Hours(200, hour => knewBetter ? 0.5 * Normal(random) : a[hour] + b[hour] + 2 * Normal(random));
        var result = Table(("total", [30]), ("a", [10]), ("b", [10]))
            .Reconcile(new() { Method = "mint-reg", Residuals = Table(("total", total), ("a", a), ("b", b)) });

        Assert.InRange(result.Table.Of("total")[0], knewBetter ? 27 : 20, knewBetter ? 30 : 20);
    }

    [Fact]
    public void Running_out_of_sweeps_is_reported() =>
        Assert.Contains(
            RandomInput.Many().SelectMany(random => random.Reconcile("mint-reg").Notes),
            note => note.StartsWith("mint-reg did not converge", StringComparison.Ordinal));
}
