namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Returns the base forecasts, which need not add up.</summary>
internal sealed class Unreconciled : IReconciler
{
    public ReconciliationResult Reconcile(ReconciliationInput input) => new("none", input.BaseWithinSign(), []);
}
