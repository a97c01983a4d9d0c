using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Reconciliation;

/// <summary>What a reconciler works from. Everything is indexed by node.</summary>
/// <param name="Hierarchy">The tree.</param>
/// <param name="Base">The finite base forecasts, hour by hour.</param>
/// <param name="IsSigned">Whether a leaf may be negative.</param>
/// <param name="IsFixed">Whether a leaf keeps its base forecast whatever the method.</param>
/// <param name="ResidualsOf">A node's past forecast errors, over the same hours for every node. At least one is not NaN.</param>
/// <param name="HistoryOf">A leaf's past kWh, over the same hours for every leaf. NaN is missing.</param>
/// <param name="MiddleLevel">The depth whose forecasts middle-out keeps.</param>
/// <param name="Cancellation">Stops a long solve.</param>
internal sealed record ReconciliationInput(
    Hierarchy Hierarchy,
    double[][] Base,
    Predicate<int> IsSigned,
    Predicate<int> IsFixed,
    Func<int, double[]> ResidualsOf,
    Func<int, double[]> HistoryOf,
    int MiddleLevel = 1,
    CancellationToken Cancellation = default)
{
    /// <summary>
    /// The leaves grouped by pattern, with a forecast of each group's sum that is made on first use. Null if there are no readings.
    /// </summary>
    public Lazy<GroupForecasts>? Groups { get; init; }

    public PatternSettings Settings { get; init; } = new();

    public int Hours => Base[0].Length;

    public double LargestBaseOf(int node)
    {
        double largest = 0;
        foreach (var kwh in Base[node])
            largest = Math.Max(largest, Math.Abs(kwh));
        return largest;
    }

    /// <summary>Returns a variance for every node. That of a fixed leaf is zero.</summary>
    public double[] Variances(Func<int, double> varianceOf) =>
        [.. Enumerable.Range(0, Hierarchy.Count).Select(node => IsFixed(node) ? 0 : varianceOf(node))];

    /// <summary>Returns the mean square of each node's known errors. It is not centred, because a steady bias is an error too.</summary>
    public double[] ErrorVariances() => Variances(node =>
    {
        var squares = 0.0;
        var count = 0;
        foreach (var error in ResidualsOf(node))
        {
            if (double.IsFinite(error))
            {
                squares += error * error;
                count++;
            }
        }
        return squares / count;
    });

    /// <summary>Counts the matching leaves under each node. A leaf counts itself.</summary>
    public int[] CountLeaves(Predicate<int> counts)
    {
        var leaves = new int[Hierarchy.Count];
        foreach (var leaf in Hierarchy.Leaves.Where(leaf => counts(leaf)))
        {
            for (var node = leaf; node >= 0; node = Hierarchy.ParentOf(node))
                leaves[node]++;
        }
        return leaves;
    }

    /// <summary>Passes each hour's base forecasts of all nodes through a solver, and sums up the leaves that it returns.</summary>
    public double[][] SolveEachHour(Func<double[], ReadOnlySpan<double>> solve)
    {
        // A negative base forecast of an unsigned node is first raised to zero, as in R's hts.
        var kwh = BaseWithinSign();
        var oneHour = new double[kwh.Length];
        for (var hour = 0; hour < Hours; hour++)
        {
            Cancellation.ThrowIfCancellationRequested();
            for (var node = 0; node < kwh.Length; node++)
                oneHour[node] = kwh[node][hour];
            var solved = solve(oneHour);
            for (var node = 0; node < kwh.Length; node++)
                kwh[node][hour] = solved[node];
        }
        return SumUp(leaf => kwh[leaf]);
    }

    /// <summary>Builds every node's kWh from the leaves alone. An unsigned leaf is clipped at zero, and each parent is a sum.</summary>
    public double[][] SumUp(Func<int, double[]> kwhOfLeaf)
    {
        var kwh = new double[Hierarchy.Count][];
        for (var node = Hierarchy.Count - 1; node >= 0; node--)
        {
            kwh[node] = Hierarchy.IsLeaf(node) ? WithinSign(kwhOfLeaf(node), IsSigned(node)) : new double[Hours];
            foreach (var child in Hierarchy.ChildrenOf(node))
                RowMath.AddScaled(kwh[node], 1, kwh[child]);
        }
        return kwh;
    }

    /// <summary>Returns a copy of the base forecasts in which a node is negative only if a leaf below it may be.</summary>
    public double[][] BaseWithinSign() => [.. Base.Zip(SignedNodes(), WithinSign)];

    /// <summary>Returns whether each node may be negative. A parent may if any leaf below it may.</summary>
    public bool[] SignedNodes() => Array.ConvertAll(CountLeaves(IsSigned), leaves => leaves > 0);

    private static double[] WithinSign(double[] kwh, bool isSigned)
    {
        double[] copy = [.. kwh];
        for (var hour = 0; hour < copy.Length && !isSigned; hour++)
            copy[hour] = Math.Max(0, copy[hour]);
        return copy;
    }
}
