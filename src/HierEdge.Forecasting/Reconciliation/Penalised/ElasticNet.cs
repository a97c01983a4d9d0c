using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Reconciliation.Penalised;

/// <summary>
/// Weighted least squares on a tree with lasso and ridge penalties on the leaves' adjustments, one hour at a time, by coordinate
/// descent from bottom-up. Adjustments are measured in each leaf's own standard deviations, so the penalties have no unit.
/// </summary>
internal sealed class ElasticNet
{
    private const int MaxSweeps = 300;
    private const double Tolerance = 1e-10;

    // A parent's variance has this floor. At zero it would be a hard constraint, along which coordinate descent cannot move.
    private const double MinShareOfLeafVariance = 0.01;

    private readonly (int Node, int[] Ancestors, double Deviation, double Curvature, bool IsSigned)[] leaves;
    private readonly Hierarchy hierarchy;
    private readonly double lasso;
    private readonly double[] weights;
    private readonly double[] gaps;
    private readonly double[] solution;

    /// <summary>
    /// A lasso of 1 is just large enough to leave every leaf unchanged. The ridge adds that multiple of a leaf's own weight.
    /// </summary>
    public ElasticNet(Hierarchy hierarchy, double[] variances, Predicate<int> isSigned, double lasso, double ridge)
    {
        this.hierarchy = hierarchy;
        this.lasso = lasso;
        gaps = new double[hierarchy.Count];
        solution = new double[hierarchy.Count];
        var below = SumsOfLeaves(variances);
        weights = [.. variances.Select((variance, node) => 1 / Math.Max(variance, MinShareOfLeafVariance * below[node]))];
        leaves = [.. hierarchy.Leaves.Where(leaf => variances[leaf] > 0).Select(leaf =>
        {
            List<int> ancestors = [];
            for (var node = hierarchy.ParentOf(leaf); node >= 0; node = hierarchy.ParentOf(node))
                ancestors.Add(node);
            var curvature = (1 + ridge) * weights[leaf] + ancestors.Sum(node => weights[node]);
            return (leaf, ancestors.ToArray(), Math.Sqrt(variances[leaf]), curvature, isSigned(leaf));
        })];
    }

    /// <summary>The hours that ran out of sweeps, and kept the best point reached.</summary>
    public int UnconvergedHours { get; private set; }

    /// <summary>Solves one hour. Only the leaves of the result are set, and they are valid until the next call.</summary>
    public ReadOnlySpan<double> Solve(double[] baseKwh)
    {
        baseKwh.CopyTo(solution, 0);
        var sums = SumsOfLeaves(baseKwh);
        for (var node = 0; node < gaps.Length; node++)
            gaps[node] = baseKwh[node] - sums[node];
        double strongest = 0;
        foreach (var leaf in leaves)
            strongest = Math.Max(strongest, Math.Abs(Pull(leaf.Ancestors, 0)) * leaf.Deviation);

        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            if (Sweep(baseKwh, lasso * strongest) <= Tolerance * Math.Max(1, strongest))
                return solution;
        }
        UnconvergedHours++;
        return solution;
    }

    /// <summary>Moves each leaf to its best place given the others, and returns the largest move in standard deviations.</summary>
    private double Sweep(double[] baseKwh, double threshold)
    {
        double largest = 0;
        foreach (var (leaf, ancestors, deviation, curvature, isSigned) in leaves)
        {
            var pull = Pull(ancestors, solution[leaf] - baseKwh[leaf]);
            var kwh = baseKwh[leaf] + Math.CopySign(Math.Max(0, Math.Abs(pull) * deviation - threshold), pull) / deviation / curvature;
            kwh = isSigned ? kwh : Math.Max(0, kwh);
            var move = kwh - solution[leaf];
            solution[leaf] = kwh;
            foreach (var node in ancestors)
                gaps[node] -= move;
            largest = Math.Max(largest, Math.Abs(move) / deviation);
        }
        return largest;
    }

    /// <summary>Returns the weighted sum of the ancestors' gaps, as they would be without the leaf's own adjustment.</summary>
    private double Pull(int[] ancestors, double adjustment)
    {
        double pull = 0;
        foreach (var node in ancestors)
            pull += weights[node] * (gaps[node] + adjustment);
        return pull;
    }

    private double[] SumsOfLeaves(double[] values)
    {
        var sums = new double[values.Length];
        for (var node = values.Length - 1; node >= 0; node--)
        {
            if (hierarchy.IsLeaf(node))
                sums[node] = values[node];
            if (node > 0)
                sums[hierarchy.ParentOf(node)] += sums[node];
        }
        return sums;
    }
}
