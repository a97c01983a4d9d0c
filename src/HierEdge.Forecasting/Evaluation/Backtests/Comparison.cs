using HierEdge.Forecasting.Evaluation.Scoring;
using HierEdge.Forecasting.Pipelines;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>One model of a backtest.</summary>
/// <param name="Name">The name that its forecasts carry unless it fell back. It has no model options in it.</param>
/// <param name="ForecastAt">Makes base forecasts from the rows before an origin, one set for each temporal reconciliation given.</param>
internal sealed record ComparedModel(string Name, Func<int, string[], BaseForecasts[]> ForecastAt);

/// <summary>One method's forecast from one origin, before and after it was reconciled across meters.</summary>
internal sealed record MethodForecast(ForecastMethod Method, int Origin, BaseForecasts Base, NodeForecast[] Nodes);

/// <summary>The methods of a backtest. At each origin a model is fitted once, however many ways it is reconciled.</summary>
internal sealed class Comparison(
    ForecastMethod[] methods,
    Func<string, ComparedModel> findModel,
    Func<string, IReconciler> findReconciler,
    CancellationToken cancellation)
{
    private readonly (ComparedModel Model, (ForecastMethod Method, IReconciler Reconciler)[] Uses)[] models =
    [
        .. methods.GroupBy(method => method.Model)
            .Select(uses => (findModel(uses.Key), uses.Select(method => (method, findReconciler(method.Reconciliation))).ToArray())),
    ];

    public IReadOnlyList<ForecastMethod> Methods => methods;

    public FallbackCounts Fallbacks { get; } = new();

    /// <summary>Lists every combination of a model and its reconciliations, and then the benchmark unless it is among them.</summary>
    public static ForecastMethod[] Combine(
        IEnumerable<string> models, IEnumerable<string> temporals, IEnumerable<string> reconciliations, ForecastMethod benchmark)
    {
        var compared =
            from model in models
            from temporal in temporals
            from reconciliation in reconciliations
            select new ForecastMethod(model, reconciliation) { Temporal = temporal };
        return [.. compared.Append(benchmark).Distinct()];
    }

    /// <summary>Makes each method's forecast from the rows before an origin, one at a time.</summary>
    public IEnumerable<MethodForecast> ForecastsAt(int origin)
    {
        foreach (var (model, uses) in models)
        {
            string[] temporals = [.. uses.Select(use => use.Method.Temporal).Distinct()];
            var byTemporal = model.ForecastAt(origin, temporals);
            foreach (var (method, reconciler) in uses)
            {
                cancellation.ThrowIfCancellationRequested();
                var baseForecasts = byTemporal[temporals.IndexOf(method.Temporal)];
                var reconciled = baseForecasts.Reconcile(reconciler);
                if (method == uses[0].Method)
                    Fallbacks.AddModel(method.Model, model.Name, reconciled.Nodes);
                Fallbacks.AddReconciliation(method, reconciled.Method, reconciled.Notes);
                Fallbacks.AddTemporal(method, baseForecasts.Nodes);
                yield return new MethodForecast(method, origin, baseForecasts, reconciled.Nodes);
            }
        }
    }
}
