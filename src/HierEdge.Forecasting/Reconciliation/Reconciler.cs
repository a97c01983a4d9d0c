using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Makes forecasts from any source add up.</summary>
public static class Reconciler
{
    /// <summary>The names that <see cref="ReconcileOptions.Method"/> takes.</summary>
    public static IReadOnlyList<string> Methods => ReconcilerTable.Names;

    /// <summary>Reconciles a table that has a column for every node, <c>total</c> included, and no missing hour.</summary>
    /// <exception cref="ArgumentException">The tables or options are unfit. The message can be shown to a user.</exception>
    public static ReconciledForecast Reconcile(
        HourlyTable baseForecasts, ReconcileOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(baseForecasts);
        options ??= new ReconcileOptions();
        var reconciler = ReconcilerTable.Find(options is { Method: "auto", Residuals: null } ? "ols" : options.Method);
        var hierarchy = Hierarchy.FromNodes(baseForecasts.Columns);

        var baseKwh = Enumerable.Range(0, hierarchy.Count).Select(ColumnsOf(baseForecasts, "base forecasts")).ToArray();
        var incomplete = Array.FindIndex(baseKwh, kwh => kwh.Any(double.IsNaN));
        if (incomplete >= 0)
            throw new ArgumentException($"The base forecast of '{hierarchy.Nodes[incomplete]}' has a gap. Fill every hour.");

        var solution = reconciler.Reconcile(new ReconciliationInput(
            hierarchy,
            baseKwh,
            IsSigned: _ => options.AllowNegative,
            IsFixed: _ => false,
            ColumnsOf(options.Residuals, "residuals"),
            ColumnsOf(options.History, "history"),
            options.MiddleLevel,
            cancellation));
        var columns = baseForecasts.Columns.Select(name => solution.Kwh[hierarchy.IndexOf(name)]).ToList();
        var table = new HourlyTable(baseForecasts.Start, baseForecasts.Columns, columns);
        return new ReconciledForecast(table, solution.Method, solution.Notes);

        // A table is checked only as far as the method reads it.
        Func<int, double[]> ColumnsOf(HourlyTable? source, string what)
        {
            var byName = source?.ByName();
            return node =>
            {
                if (byName is null)
                    throw new ArgumentException($"{options.Method} needs the {what}. Give that table or use another method.");
                if (!byName.TryGetValue(hierarchy.Nodes[node], out var column) || !column.Any(HourlyTable.IsReading))
                    throw new ArgumentException($"'{hierarchy.Nodes[node]}' has no values in the {what}. Add a column for it.");
                return Array.ConvertAll(column, kwh => HourlyTable.IsReading(kwh) ? kwh : double.NaN);
            };
        }
    }
}
