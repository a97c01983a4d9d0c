using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// Generalised least squares onto the forecasts that add up, factored once for all hours. The errors are conditioned on one parent's sum
/// after another, from the leaves up. No covariance is inverted, so a node of zero variance simply keeps its forecast.
/// </summary>
internal sealed class Projection
{
    /// <summary>A variance that has fallen below this share of what it started from is rounding.</summary>
    public const double NegligibleShare = 1e-12;

    private readonly List<Sum> sums = [];
    private readonly double[][] covariance;
    private readonly bool[] isConditioned;

    /// <summary>Takes over the covariance, whose rows it overwrites.</summary>
    public Projection(Hierarchy hierarchy, double[][] covariance, CancellationToken cancellation)
    {
        this.covariance = covariance;
        isConditioned = new bool[hierarchy.Count];
        for (var parent = hierarchy.Count - 1; parent >= 0; parent--)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!hierarchy.IsLeaf(parent))
                AddSum(parent, [.. hierarchy.ChildrenOf(parent)]);
        }
    }

    /// <summary>Makes one hour's forecasts add up, in place.</summary>
    public void Apply(double[] kwh)
    {
        foreach (var sum in sums)
            RowMath.AddScaled(kwh, -Gap(kwh, sum.Parent, sum.Children) / sum.Variance, sum.Covariances);
    }

    /// <summary>
    /// Returns a node's covariance with every node after reconciliation. Few are ever needed, so each is computed on first use.
    /// </summary>
    public double[] CovariancesOf(int node)
    {
        if (!isConditioned[node])
            Apply(covariance[node]);
        isConditioned[node] = true;
        return covariance[node];
    }

    private void AddSum(int parent, int[] children)
    {
        double[] withGap = [.. covariance[parent]];
        var ownVariances = covariance[parent][parent];
        foreach (var child in children)
        {
            RowMath.AddScaled(withGap, -1, covariance[child]);
            ownVariances += covariance[child][child];
        }
        Apply(withGap);

        // If neither the parent nor its children can move, the children's forecasts are kept.
        var variance = Gap(withGap, parent, children);
        if (variance > NegligibleShare * ownVariances)
            sums.Add(new Sum(parent, children, withGap, variance));
    }

    private static double Gap(double[] values, int parent, int[] children)
    {
        var gap = values[parent];
        foreach (var child in children)
            gap -= values[child];
        return gap;
    }

    /// <summary>
    /// The gap between a parent and its children, with its covariance with each node and its variance, given the earlier sums.
    /// </summary>
    private sealed record Sum(int Parent, int[] Children, double[] Covariances, double Variance);
}
