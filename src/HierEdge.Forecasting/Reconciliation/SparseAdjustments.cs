namespace HierEdge.Forecasting.Reconciliation;

/// <summary>The reconciliation <c>mint-reg</c>: an <see cref="ElasticNet"/> whose penalties are chosen on past errors.</summary>
internal sealed class SparseAdjustments : IReconciler
{
    private const string Name = "mint-reg";

    // From bottom-up to wls-var.
    private static readonly (double Lasso, double Ridge)[] Penalties = [(1, 0), (0.5, 3), (0.5, 0), (0.1, 3), (0.1, 0), (0, 3), (0, 0)];

    public Solution Reconcile(Problem problem)
    {
        var variances = problem.ErrorVariances();
        ElasticNet Solver(Problem on, (double Lasso, double Ridge) penalty) =>
            new(on.Hierarchy, variances, on.IsSigned, penalty.Lasso, penalty.Ridge);

        var (chosen, notes) = Validation.Choose(
            problem, Penalties, "that of bottom-up", (trial, penalty) => trial.SolveEachHour(Solver(trial, penalty).Solve));
        var solver = Solver(problem, chosen);
        var kwh = problem.SolveEachHour(solver.Solve);
        return new Solution(Name, kwh, [.. notes, .. Fallback.Unconverged(Name, solver.UnconvergedHours, problem)]);
    }
}
