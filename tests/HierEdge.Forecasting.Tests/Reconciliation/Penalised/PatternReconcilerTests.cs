using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Penalised;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.Penalised;

public class PatternReconcilerTests
{
    [Theory]
    [InlineData(false, true)]
    [InlineData(false, false)]
    [InlineData(true, false)]
    public void Chf_is_the_optimum_of_dense_least_squares_on_the_pattern_tree(bool isWeighted, bool allowNegative)
    {
        foreach (var random in RandomInput.Many(hasZeroVariances: false))
        {
            var input = random.WithGroups(allowNegative) with { Settings = new() { WeighsGroups = isWeighted } };
            var dense = new Dense(input, PatternReconciler.Plain.Reconcile(input).Kwh, hour: 0);
            var covariance = Textbook.Covariance(isWeighted ? "wls-var" : "ols", dense.Tree, dense.Errors);
            foreach (var (leaf, slope) in dense.Tree.Leaves.Zip(Textbook.Slopes(dense.Tree, covariance, dense.Adjustments)))
                Assert.InRange(slope, -1e-8, dense.Kwh[leaf] == 0 ? double.MaxValue : 1e-8);
        }
    }

    [Fact]
    public void Chf_reg_with_no_penalty_is_chf()
    {
        foreach (var input in RandomInput.Many().Select(random => random.WithGroups()))
            Assert.Equal(PatternReconciler.Plain.Reconcile(input).Kwh, Penalised(input, lambda: 0).Kwh);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(10)]
    [InlineData(1000)]
    public void Chf_reg_never_ends_above_its_start_and_mostly_ends_below(double lambda)
    {
        var lowered = 0;
        foreach (var input in RandomInput.Many().Select(random => random.WithGroups()))
        {
            var start = new Dense(input, PatternReconciler.Plain.Reconcile(input).Kwh, hour: 0);
            var end = new Dense(input, Penalised(input, lambda).Kwh, hour: 0);
            var papersLambda = lambda * start.Objective(0) / input.Hierarchy.Leaves.Count;
            Assert.InRange(end.Objective(papersLambda), 0, start.Objective(papersLambda) * (1 + 1e-12));
            Assert.All(end.Kwh, kwh => Assert.InRange(kwh, 0, double.MaxValue));
            lowered += end.Objective(papersLambda) < (1 - 1e-6) * start.Objective(papersLambda) ? 1 : 0;
        }
        Assert.InRange(lowered, 100, 200);
    }

    [Fact]
    public void Chf_reg_reaches_the_least_objective_on_a_grid()
    {
        var input = TwoLeaves(errorShareOfB: 0.5);
        var papersLambda = new Dense(input, PatternReconciler.Plain.Reconcile(input).Kwh, hour: 0).Objective(0) / 2;
        double At(double[][] kwh) => new Dense(input, kwh, hour: 0).Objective(papersLambda);

        var least = Enumerable.Range(0, 3600).Min(cell => At([[], [10 + cell / 60 * 0.1], [10.05 + cell % 60 * 0.1]]));
        Assert.InRange(At(Penalised(input, lambda: 1).Kwh), 0.99 * least, 1.0001 * least);
    }

    [Theory]
    [InlineData(0.2, 0)]
    [InlineData(0.8, 10)]
    public void Lambda_is_large_only_if_the_distant_meter_made_the_past_errors(double errorShareOfB, double lambda)
    {
        var input = TwoLeaves(errorShareOfB);
        Assert.Equal(Penalised(input, lambda).Kwh, PatternReconciler.Penalised.Reconcile(input).Kwh);
    }

    [Fact]
    public void Running_out_of_steps_is_reported() =>
        Assert.Contains(
            RandomInput.Many().SelectMany(random => Penalised(random.WithGroups(), lambda: 1000).Notes),
            note => note.StartsWith("chf-reg did not converge", StringComparison.Ordinal));

    [Fact]
    public void A_group_is_forecast_as_a_parent_of_the_same_leaves_would_be()
    {
        var random = new Random(1);
        double[] Lamp() => Hours(700, hour => (hour % 24 < 6 ? 8 : 1) + random.NextDouble());
        var a = NoisyOffice(700, seed: 1);
        var b = NoisyOffice(700, seed: 2).Without(300..320);
        var c = Lamp();
        var d = Lamp();
        var byPattern = Table(("x/a", a), ("y/b", b), ("x/c", c), ("y/d", d)).Forecast(new() { Model = "mapa-d", Reconciliation = "chf" });
        var byTree = Table(("x/a", a), ("x/b", b), ("y/c", c), ("y/d", d)).Forecast(new() { Model = "mapa-d", Reconciliation = "ols" });

        Expect.Close(byTree.Of("x/b").Kwh, byPattern.Of("y/b").Kwh);
        Expect.Close(byTree.Of("y/c").Kwh, byPattern.Of("x/c").Kwh);
    }

    [Theory]
    [InlineData("total", 400)]
    [InlineData("a", 1)]
    public void A_single_meter_or_hour_is_ordinary(string node, int hours)
    {
        var table = Table((node, NoisyOffice(hours, seed: 1)));
        foreach (var method in new[] { "chf", "chf-reg", "mint-reg" })
            Expect.Close(table.Forecast().Of(node).Kwh, table.Forecast(new() { Reconciliation = method }).Of(node).Kwh);
    }

    [Fact]
    public void Forecasts_from_elsewhere_and_a_bad_lambda_are_refused()
    {
        Expect.Refusal("needs readings", () => new RandomInput(1, hasZeroVariances: false).Reconcile("chf"));
        var options = new ForecastOptions { ModelOptions = new Dictionary<string, string> { ["lambda"] = "-1" } };
        Expect.Refusal("from 0 to 1000", () => Table(("a", [1])).Forecast(options));
    }

    private static ReconciliationResult Penalised(ReconciliationInput input, double lambda) =>
        PatternReconciler.Penalised.Reconcile(input with { Settings = new() { Lambda = lambda } });

    /// <summary>One group, in which b lies four times as far from the pattern as a, and whose sum has been forecast well.</summary>
    private static ReconciliationInput TwoLeaves(double errorShareOfB)
    {
        var random = new Random(1);
        var shared = Hours(100, _ => Normal(random));
        var sum = Hours(100, _ => 0.01 * Normal(random));
        double[][] errors = [sum, [.. shared.Select(kwh => kwh * (1 - errorShareOfB))], [.. shared.Select(kwh => kwh * errorShareOfB)]];
        return new ReconciliationInput(
            Hierarchy.FromNodes(["a", "b"]), [[26], [10], [10]], _ => false, _ => false, node => errors[node], _ => [])
        {
            Groups = new(new GroupForecasts([new LeafGroup([(1, 1), (2, 4)], [26], sum)], [])),
        };
    }

    /// <summary>One hour of a solution laid out on the pattern tree, with the paper's equation 9 as it is printed.</summary>
    private sealed class Dense
    {
        private readonly double[] distances;

        public Dense(ReconciliationInput input, double[][] solved, int hour)
        {
            var groups = input.Groups!.Value.Groups;
            List<(double Base, double Kwh, double[] Errors)> rows =
                [(input.Base[0][hour], input.Hierarchy.Leaves.Sum(leaf => solved[leaf][hour]), input.ResidualsOf(0))];
            foreach (var group in groups)
            {
                rows.Add((group.Kwh[hour], group.Members.Sum(member => solved[member.Leaf][hour]), group.PastErrors));
                foreach (var (leaf, _) in group.Members)
                    rows.Add((input.Base[leaf][hour], solved[leaf][hour], input.ResidualsOf(leaf)));
            }
            Tree = Hierarchy.FromNodes(groups.SelectMany((group, index) => group.Members.Select(member => $"g{index}/m{member.Leaf}")));
            Adjustments = [.. rows.Select(row => row.Kwh - (input.IsSigned(0) ? row.Base : Math.Max(0, row.Base)))];
            Kwh = [.. rows.Select(row => row.Kwh)];
            Errors = [.. rows.Select(row => row.Errors)];
            distances = [.. groups.SelectMany(group => group.Members).Select(member => member.DistanceKwh)];
        }

        public Hierarchy Tree { get; }

        public double[] Adjustments { get; }

        public double[] Kwh { get; }

        public double[][] Errors { get; }

        public double Objective(double lambda)
        {
            static IEnumerable<double> Normed(double[] values) =>
                values.Select(value => value == 0 ? 0 : Math.Abs(value) / Math.Sqrt(values.Average(each => each * each)));
            var apart = Normed([.. Tree.Leaves.Select(leaf => Adjustments[leaf])]).Zip(Normed(distances), (theta, v) => theta - v);
            return Adjustments.Sum(kwh => kwh * kwh) + lambda * apart.Sum(gap => gap * gap);
        }
    }
}
