using HierEdge.Forecasting.Reconciliation.LeastSquares;

namespace HierEdge.Forecasting.Reconciliation;

/// <summary>
/// The reconciliation <c>auto</c>: bottom-up, unless another method would clearly have done better. These methods are linear,
/// so reconciling past errors gives the errors that reconciling past forecasts would have left.
/// </summary>
internal sealed class AutoReconciler : IReconciler
{
    // Another method must beat bottom-up by this share, because a smaller gain over two weeks may be chance.
    private const double ClearGain = 0.02;
    private const int MinHours = 72;

    // With more nodes, trying MinT takes longer than making the forecasts.
    private const int MaxNodesForMinT = 200;

    private static readonly BottomUp Simplest = new();

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        var errors = Enumerable.Range(0, input.Hierarchy.Count).Select(input.ResidualsOf).ToArray();
        var known = Enumerable.Range(0, errors[0].Length).Where(hour => double.IsFinite(errors[0][hour])).ToList();
        if (known.Count < MinHours)
            return Simplest.Reconcile(input);

        // The weights come from the earlier errors, and are tested on the last third.
        var split = known[known.Count * 2 / 3];
        var earlier = Array.ConvertAll(errors, node => Before(split, node));
        var trial = input with
        {
            Base = Array.ConvertAll(errors, node => Array.ConvertAll(node[split..], error => double.IsFinite(error) ? error : 0)),
            ResidualsOf = node => earlier[node],
            IsSigned = _ => true,
        };
        var bottomUp = MeanErrors(Simplest.Reconcile(trial), errors, split);
        var best = (IReconciler)Simplest;
        var bestRatio = 1 - ClearGain;
        IReconciler[] others = errors.Length <= MaxNodesForMinT
            ? [WeightedLeastSquares.ByVariance, MinT.Shrink]
            : [WeightedLeastSquares.ByVariance];
        foreach (var other in others)
        {
            var ratio = ErrorRatio.GeometricMean(MeanErrors(other.Reconcile(trial), errors, split), bottomUp);
            if (ratio < bestRatio)
            {
                best = other;
                bestRatio = ratio;
            }
        }
        return best.Reconcile(input);
    }

    /// <summary>Hides a node's errors from the split on. A meter that has none before the split keeps them all.</summary>
    private static double[] Before(int split, double[] errors)
    {
        double[] earlier = [.. errors];
        if (errors.AsSpan(..split).ContainsAnyExcept(double.NaN))
            earlier.AsSpan(split).Fill(double.NaN);
        return earlier;
    }

    private static double[] MeanErrors(ReconciliationResult left, double[][] errors, int split) => [.. errors.Select((known, node) =>
    {
        double sum = 0;
        for (var hour = split; hour < known.Length; hour++)
            sum += double.IsFinite(known[hour]) ? Math.Abs(left.Kwh[node][hour - split]) : 0;
        return sum / (known.Length - split);
    })];
}
