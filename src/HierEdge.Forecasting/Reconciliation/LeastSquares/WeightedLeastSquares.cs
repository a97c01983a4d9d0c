namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// The forecasts that add up and lie closest to the base forecasts, with each node's distance divided by its variance
/// (Hyndman, Lee and Wang, 2016). It assumes that the errors of different nodes are uncorrelated.
/// </summary>
internal sealed class WeightedLeastSquares(string name, Func<ReconciliationInput, double[]> variancesOf) : IReconciler
{
    public static WeightedLeastSquares Ordinary { get; } = new("ols", input => input.Variances(_ => 1));

    /// <summary>Takes every leaf to be equally uncertain, so that a node's variance is its number of leaves.</summary>
    public static WeightedLeastSquares ByStructure { get; } = new("wls-struct", input =>
    {
        var leaves = input.CountLeaves(_ => true);
        return input.Variances(node => leaves[node]);
    });

    public static WeightedLeastSquares ByVariance { get; } = new("wls-var", input => input.ErrorVariances());

    public ReconciliationResult Reconcile(ReconciliationInput input) =>
        new(name, input.SolveEachHour(new TreeSolver(input.Hierarchy, variancesOf(input), input.IsSigned).Solve), []);
}
