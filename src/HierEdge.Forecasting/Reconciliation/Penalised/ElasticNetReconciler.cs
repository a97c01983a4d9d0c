namespace HierEdge.Forecasting.Reconciliation.Penalised;

/// <summary>The reconciliation <c>mint-reg</c>: an <see cref="ElasticNet"/> whose penalties are chosen on past errors.</summary>
internal sealed class ElasticNetReconciler : IReconciler
{
    private const string Name = "mint-reg";

    // The candidates run from bottom-up to wls-var.
    private static readonly (double Lasso, double Ridge)[] Penalties = [(1, 0), (0.5, 3), (0.5, 0), (0.1, 3), (0.1, 0), (0, 3), (0, 0)];

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        var variances = input.ErrorVariances();
        ElasticNet Solver(ReconciliationInput tree, (double Lasso, double Ridge) penalty) =>
            new(tree.Hierarchy, variances, tree.IsSigned, penalty.Lasso, penalty.Ridge);

        var (chosen, notes) = PenaltyValidation.Choose(
            input, Penalties, "bottom-up", (trial, penalty) => trial.SolveEachHour(Solver(trial, penalty).Solve));
        var solver = Solver(input, chosen);
        var kwh = input.SolveEachHour(solver.Solve);
        return new ReconciliationResult(
            Name, kwh, [.. notes, .. ReconcilerFallback.UnconvergedNotes(Name, solver.UnconvergedHours, input)]);
    }
}
