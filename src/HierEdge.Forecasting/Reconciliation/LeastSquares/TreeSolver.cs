using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// Weighted least squares on a tree, one hour at a time, by a sweep up and a sweep down. A node of zero variance keeps its base forecast.
/// Where such nodes contradict each other, the lower ones keep theirs.
/// </summary>
internal sealed class TreeSolver(Hierarchy hierarchy, double[] variances, Predicate<int> isSigned)
{
    private readonly int[] unsignedLeaves = [.. hierarchy.Leaves.Where(leaf => !isSigned(leaf))];
    private readonly bool[] isHeldAtZero = new bool[hierarchy.Count];
    private readonly Estimate[] ofSubtree = new Estimate[hierarchy.Count];
    private readonly Estimate[] ofChildren = new Estimate[hierarchy.Count];
    private readonly double[] solution = new double[hierarchy.Count];

    /// <summary>Returns the exact optimum with no unsigned leaf below zero. The result is valid until the next call.</summary>
    public ReadOnlySpan<double> Solve(double[] baseKwh)
    {
        // On a tree, lifting one leaf to zero can only lower the others (the inverse of the Hessian is an M-matrix).
        // So a leaf once held is never released, and there is at most one round for each leaf.
        Array.Clear(isHeldAtZero);
        do
        {
            SweepUp(baseKwh);
            SweepDown();
        }
        while (HoldNegativeLeaves());
        return solution;
    }

    /// <summary>Estimates each node from its subtree: its base forecast and its children's sum, weighed by variance.</summary>
    private void SweepUp(double[] baseKwh)
    {
        Array.Clear(ofChildren);
        for (var node = hierarchy.Count - 1; node >= 0; node--)
        {
            var own = isHeldAtZero[node] ? default : new Estimate(baseKwh[node], variances[node]);
            var estimate = hierarchy.IsLeaf(node) ? own : Combine(ofChildren[node], own);
            ofSubtree[node] = estimate;
            if (node == 0)
                break;
            ref var sum = ref ofChildren[hierarchy.ParentOf(node)];
            sum = new Estimate(sum.Kwh + estimate.Kwh, sum.Variance + estimate.Variance);
        }
    }

    /// <summary>Shares each parent's disagreement with its children among them, in proportion to their variances.</summary>
    private void SweepDown()
    {
        solution[0] = ofSubtree[0].Kwh;
        for (var node = 1; node < hierarchy.Count; node++)
        {
            var parent = hierarchy.ParentOf(node);
            var share = Share(ofSubtree[node].Variance, ofChildren[parent].Variance);
            solution[node] = ofSubtree[node].Kwh + share * (solution[parent] - ofChildren[parent].Kwh);
        }
    }

    private bool HoldNegativeLeaves()
    {
        var heldAny = false;
        foreach (var leaf in unsignedLeaves)
        {
            if (solution[leaf] < 0 && !isHeldAtZero[leaf])
            {
                isHeldAtZero[leaf] = true;
                heldAny = true;
            }
        }
        return heldAny;
    }

    private static Estimate Combine(Estimate children, Estimate own)
    {
        var gain = Share(children.Variance, children.Variance + own.Variance);
        return new Estimate(children.Kwh + gain * (own.Kwh - children.Kwh), gain * own.Variance);
    }

    private static double Share(double part, double whole) => whole > 0 ? part / whole : 0;

    private readonly record struct Estimate(double Kwh, double Variance);
}
