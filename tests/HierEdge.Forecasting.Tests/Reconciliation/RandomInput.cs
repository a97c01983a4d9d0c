using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Tests.Reconciliation;

/// <summary>
/// An unbalanced tree with single children, base forecasts of both signs and correlated errors. Every third has gaps in
/// its errors and, if asked, some nodes have zero variance.
/// </summary>
internal sealed class RandomInput
{
    private const int PastHours = 40;

    private readonly double[][] history;

    public RandomInput(int seed, bool hasZeroVariances)
    {
        var random = new Random(seed);
        List<string> paths = ["a"];
        for (var count = random.Next(11); count > 0; count--)
            paths.Add(random.Next(3) == 0 ? $"n{count}" : $"{paths[random.Next(paths.Count)]}/n{count}");
        Tree = Hierarchy.FromNodes(paths);

        double[][] Columns(double offset, bool someAreZero, int hours) => [.. Tree.Nodes
            .Select(_ => someAreZero && random.Next(4) == 0 ? 0 : Math.Exp(3 * random.NextDouble()))
            .Select(size => Build.Hours(hours, _ => size * (random.NextDouble() + offset)))];
        Base = Columns(-0.3, false, 4);
        history = Columns(0, hasZeroVariances, 4);

        var weather = Build.Hours(PastHours, _ => random.NextDouble() - 0.5);
        Residuals = [.. Columns(-0.5, hasZeroVariances, PastHours).Select(own =>
        {
            var exposure = own.Max() * 6 * (random.NextDouble() - 0.4);
            var start = seed % 3 == 0 ? random.Next(PastHours / 2) : 0;
            return Build.Hours(PastHours, hour => own[hour] + exposure * weather[hour]).Without(..start);
        })];
    }

    public Hierarchy Tree { get; }

    public double[][] Base { get; set; }

    public double[][] Residuals { get; }

    public static IEnumerable<RandomInput> Many(bool hasZeroVariances = true) =>
        Enumerable.Range(0, 200).Select(seed => new RandomInput(seed, hasZeroVariances));

    public ReconciledForecast Reconcile(string method, bool allowNegative = false, double unit = 1)
    {
        HourlyTable Table(double[][] columns) =>
            new(Build.Monday, Tree.Nodes, [.. columns.Select(column => Array.ConvertAll(column, kwh => kwh * unit))]);

        return Table(Base).Reconcile(
            new() { Method = method, AllowNegative = allowNegative, Residuals = Table(Residuals), History = Table(history) });
    }

    /// <summary>With up to three groups that cut across the tree, each forecast at odds with its members.</summary>
    public ReconciliationInput WithGroups(bool allowNegative = false, double unit = 1)
    {
        var random = new Random(Tree.Count);
        double[] InUnit(double[] values) => Array.ConvertAll(values, kwh => kwh * unit);
        double[] NearSum(IEnumerable<int> leaves, double[][] columns) => InUnit(Build.Hours(columns[0].Length, hour =>
            leaves.Sum(leaf => double.IsNaN(columns[leaf][hour]) ? 0 : columns[leaf][hour]) + 4 * random.NextDouble() - 2));
        LeafGroup[] groups = [.. Tree.Leaves.GroupBy(leaf => leaf % 3).Select(leaves => new LeafGroup(
            [.. leaves.Select(leaf => (leaf, unit * random.NextDouble()))], NearSum(leaves, Base), NearSum(leaves, Residuals)))];
        return new ReconciliationInput(
            Tree, [.. Base.Select(InUnit)], _ => allowNegative, _ => false, node => InUnit(Residuals[node]), _ => [])
        {
            Groups = new(new GroupForecasts(groups, [])),
        };
    }

    public double[][] Solve(string method, bool allowNegative = false, double unit = 1)
    {
        if (method.StartsWith("chf", StringComparison.Ordinal))
        {
            var kwh = ReconcilerTable.Find(method).Reconcile(WithGroups(allowNegative, unit)).Kwh;
            return Array.ConvertAll(kwh, node => Array.ConvertAll(node, value => value / unit));
        }
        var table = Reconcile(method, allowNegative, unit).Table;
        return [.. Tree.Nodes.Select(node => Array.ConvertAll(table.Of(node), kwh => kwh / unit))];
    }
}
