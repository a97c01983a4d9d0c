using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Forecasting;

/// <summary>Every node's own forecast. Making them is the costly part, so one set can be reconciled in many ways.</summary>
internal sealed class BaseForecasts(
    Hierarchy hierarchy, DateTimeOffset start, NodeHistory[] histories, BaseForecast[] forecasts, ForecastOptions options)
{
    public IReadOnlyList<BaseForecast> Nodes => forecasts;

    public string? Temporal { get; init; }

    public Lazy<GroupForecasts>? Groups { get; init; }

    public HierarchyForecast Reconcile(IReconciler reconciler, CancellationToken cancellation)
    {
        var problem = ToProblem(cancellation);
        var solution = reconciler.Reconcile(problem);

        var isSigned = problem.SignedNodes();
        var nodes = forecasts.Select((forecast, node) =>
        {
            var band = forecast.Band.Around(solution.Kwh[node], isSigned[node]);
            var notes = forecast.TemporalNote is { } note ? [.. forecast.Notes, note] : forecast.Notes;
            return new NodeForecast(hierarchy.Nodes[node], forecast.Model, solution.Kwh[node], band, notes)
            {
                Explanation = forecast.Explanation,
                Persistence = Persistence.Of(forecast.PastErrors),
            };
        });
        var unknownSigned = options.SignedNodes.Where(node => hierarchy.IndexOf(node) < 0)
            .Select(node => $"'{node}' is marked as signed, but the history has no such meter.");
        return new HierarchyForecast(hierarchy, start, solution.Method, [.. nodes], [.. solution.Notes, .. unknownSigned])
        {
            Temporal = Temporal,
        };
    }

    private Problem ToProblem(CancellationToken cancellation)
    {
        var signed = options.SignedNodes.Select(hierarchy.IndexOf).ToHashSet();
        return new Problem(
            hierarchy,
            [.. forecasts.Select(forecast => forecast.Kwh)],
            IsSigned: leaf => options.AllowNegative
                || histories[leaf].ShowsExport
                || signed.Contains(hierarchy.IsRemainder(leaf) ? hierarchy.ParentOf(leaf) : leaf)
                || signed.Contains(leaf),
            IsFixed: node => hierarchy.IsLeaf(node) && histories[node].IsConstant,
            ResidualsOf: node => forecasts[node].PastErrors,
            HistoryOf: leaf => histories[leaf].Extend(histories[0].RecentStart, histories[0].End),
            options.MiddleLevel,
            cancellation)
        {
            Groups = Groups,
            Settings = ModelSettings.Parse(options.ModelOptions),
        };
    }
}
