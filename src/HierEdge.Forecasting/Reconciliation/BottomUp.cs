namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Each parent is the sum of the leaves' base forecasts.</summary>
internal sealed class BottomUp : IReconciler
{
    public ReconciliationResult Reconcile(ReconciliationInput input) => new("bottom-up", input.SumUp(leaf => input.Base[leaf]), []);
}
