using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Forecasting.Pipelines;

/// <summary>Every node's forecast after reconciliation, the method that was really used, and notes on the whole.</summary>
internal sealed record ReconciledNodes(string Method, NodeForecast[] Nodes, IReadOnlyList<string> Notes);

/// <summary>
/// Every node's own forecast, of hours or of days, months or years. Making them is the costly part, so one set can be reconciled in
/// many ways.
/// </summary>
/// <param name="Nodes">The forecasts, in the order of the hierarchy.</param>
/// <param name="Input">The same forecasts as a reconciler takes them.</param>
internal sealed record BaseForecasts(BaseForecast[] Nodes, ReconciliationInput Input)
{
    /// <summary>Notes on the whole forecast, which follow those of the reconciler.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The names of the explanatory series that the model used.</summary>
    public IReadOnlyList<string> Explanatory { get; init; } = [];

    /// <summary>The last step of both pipelines. It makes the nodes add up, and fits each band around its new forecast.</summary>
    public ReconciledNodes Reconcile(IReconciler reconciler)
    {
        var result = reconciler.Reconcile(Input);
        var isSigned = Input.SignedNodes();
        var nodes = Nodes.Select((forecast, node) =>
        {
            var band = forecast.Band.Around(result.Kwh[node], isSigned[node]);
            var notes = forecast.TemporalNote is { } note ? [.. forecast.Notes, note] : forecast.Notes;
            return new NodeForecast(Input.Hierarchy.Nodes[node], forecast.Model, result.Kwh[node], band, notes)
            {
                Explanation = forecast.Explanation,
                Persistence = ErrorPersistence.Of(forecast.PastErrors),
            };
        });
        return new ReconciledNodes(result.Method, [.. nodes], [.. result.Notes, .. Notes]);
    }
}
