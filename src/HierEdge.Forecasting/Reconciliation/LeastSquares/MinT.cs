namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// Minimum trace reconciliation (Wickramasuriya, Athanasopoulos and Hyndman, 2019): least squares weighed by the full
/// covariance of past errors. It assumes that the forecasts are unbiased and will err as they did before.
/// </summary>
internal sealed class MinT(bool shrinks, SolverLimits limits) : IReconciler
{
    /// <summary>The covariance of this many nodes takes 32 MB.</summary>
    private const int MaxNodes = 2000;

    public static MinT Sample { get; } = new(shrinks: false, new SolverLimits());

    public static MinT Shrink { get; } = new(shrinks: true, new SolverLimits());

    private string Name => shrinks ? "mint-shrink" : "mint-sample";

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        if (input.Hierarchy.Count > MaxNodes)
            return WeightedLeastSquares.ByVariance.ReconcileAsFallback(input, $"{Name} takes at most {MaxNodes} nodes");

        var variances = input.ErrorVariances();
        var correlation = new ErrorCorrelation(input, variances);
        if (!shrinks && correlation.IsNearlyCollinear())
            return Shrink.ReconcileAsFallback(input, $"{Name} cannot use residuals that are nearly collinear");

        var covariance = correlation.IntoCovariance(shrinks ? correlation.Shrinkage : 0);
        IReconciler next = shrinks ? WeightedLeastSquares.ByVariance : Shrink;
        return Solve(input, new Projection(input.Hierarchy, covariance, input.Cancellation), variances)
            ?? next.ReconcileAsFallback(
                input, $"{Name} gave implausible values, because the forecasts disagree far more than the residuals do");
    }

    /// <summary>Solves every hour. Returns null if a node would move by more than all the base forecasts put together.</summary>
    private ReconciliationResult? Solve(ReconciliationInput input, Projection projection, double[] variances)
    {
        var nonNegative = new NonNegativeSolver(input, projection, variances, limits);
        var diagonal = new TreeSolver(input.Hierarchy, variances, input.IsSigned);
        var maxMoveKwh = Enumerable.Range(0, variances.Length).Sum(input.LargestBaseOf);
        var solved = new double[variances.Length];
        var unsolvedHours = 0;
        var isImplausible = false;
        var kwh = input.SolveEachHour(baseKwh =>
        {
            baseKwh.CopyTo(solved, 0);
            projection.Apply(solved);
            if (!nonNegative.TrySolve(solved))
            {
                unsolvedHours++;
                return diagonal.Solve(baseKwh);
            }
            for (var node = 0; node < solved.Length; node++)
            {
                var moveKwh = Math.Abs(solved[node] - baseKwh[node]);
                isImplausible |= double.IsNaN(moveKwh) || moveKwh > maxMoveKwh;
            }
            return solved;
        });

        if (isImplausible)
            return null;
        if (unsolvedHours == 0)
            return new ReconciliationResult(Name, kwh, []);
        var note = $"{Name} reached no non-negative optimum in {unsolvedHours} of {input.Hours} hours, so wls-var was used for those.";
        return new ReconciliationResult(unsolvedHours == input.Hours ? "wls-var" : Name, kwh, [note]);
    }
}
