using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Hourly;

/// <summary>Turns hourly readings into a reconciled forecast. <see cref="Run"/> shows the steps.</summary>
internal sealed class HourlyPipeline(ForecastOptions options, IModel model, CancellationToken cancellation)
{
    private readonly ModelSettings settings = ModelTable.ReadSettings(options.ModelOptions);
    private readonly ModelRow row = ModelTable.RowOf(options.Model);

    private bool CleansOutliers => options.CleanOutliers ?? row.WantsCleaning;

    public HierarchyForecast Run(HourlyTable table)
    {
        var reconciler = ReconcilerTable.Find(options.Reconciliation);

        // Leave out the hours that were not measured.
        var measured = MeasuredHours.Of(table, options.TimeZone, options.Holidays);
        // Put the readings on the wall clock, fill their gaps, and sum the parents.
        var site = BuildHistories(measured);
        // For each node: take out outliers, run the model, learn the band from earlier origins, and reconcile across time.
        var baseForecasts = ForecastEachNode(site, [options.Temporal])[0];
        // Make the meters add up to their parents.
        var reconciled = baseForecasts.Reconcile(reconciler);

        return new HierarchyForecast(site.Hierarchy, table.End, reconciled.Method, reconciled.Nodes, reconciled.Notes)
        {
            Temporal = options.Temporal == TemporalTable.None ? null : options.Temporal,
        };
    }

    public SiteHistory BuildHistories(MeasuredHours measured)
    {
        var table = measured.Table;
        var hierarchy = Hierarchy.FromMeters(table.Columns);
        Check(measured);
        var clock = new LocalClock(table, options.HorizonHours, options.TimeZone);
        var weeks = NodeForecaster.HistoryWeeks(model, settings);
        var histories = new HistoryBuilder(hierarchy, measured, clock, weeks, settings.Weeks) { ForgetsLoadsThatAreOff = true }
            .Build(cancellation);
        return new SiteHistory(hierarchy, histories, clock, row.UsesWeather ? options : options with { Weather = null });
    }

    /// <summary>Makes one set of base forecasts for each way of reconciling across time. The sets share their fits.</summary>
    public BaseForecasts[] ForecastEachNode(SiteHistory site, IReadOnlyList<string> temporals)
    {
        BaseForecast[][] sets = [.. temporals.Select(TemporalTable.Check).Select(_ => new BaseForecast[site.Nodes.Length])];
        var fitter = new NodeForecaster(model, settings, CleansOutliers, cancellation).Prepare(site);
        var blocks = new BlockForecaster(site, model, settings, cancellation);
        var parallel = ParallelLoop.Options(options.Threads, cancellation);
        ParallelLoop.For(site.Nodes.Length, parallel, node =>
        {
            var builder = new BaseForecastBuilder(site, node, fitter, blocks);
            foreach (var (index, temporal) in temporals.Index())
                sets[index][node] = builder.Build(temporal, cancellation);
        });

        string[] notes = [.. options.SignedNodes.Where(node => site.Hierarchy.IndexOf(node) < 0)
            .Select(node => $"'{node}' is marked as signed, but the history has no such meter.")];
        return [.. sets.Zip(temporals, (nodes, temporal) => new BaseForecasts(nodes, InputOf(site, nodes, temporal)) { Notes = notes })];
    }

    private ReconciliationInput InputOf(SiteHistory site, BaseForecast[] forecasts, string temporal)
    {
        var hierarchy = site.Hierarchy;
        var histories = site.Nodes;
        var signed = options.SignedNodes.Select(hierarchy.IndexOf).ToHashSet();
        return new ReconciliationInput(
            hierarchy,
            Array.ConvertAll(forecasts, forecast => forecast.Kwh),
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
            Groups = new(() => new GroupForecaster(site, model, settings, CleansOutliers, cancellation)
                .Forecast(temporal, ParallelLoop.Options(options.Threads, cancellation))),
            Settings = settings.Patterns,
        };
    }

    private void Check(MeasuredHours measured)
    {
        var table = measured.Table;
        if (options.HorizonHours is < 1 or > Cycle.LeapYear)
            throw new ArgumentException($"The horizon must be from 1 to {Cycle.LeapYear} hours, not {options.HorizonHours}.");
        ParallelLoop.CheckThreads(options.Threads);
        if (options.Weather is { Columns.Count: not 1 })
            throw new ArgumentException("The weather must have one column: the outdoor temperature in °C.");
        if ((DateTimeOffset.MaxValue - table.End).TotalHours <= options.HorizonHours + Cycle.Day)
            throw new ArgumentException("The forecast would run past the year 9999. Check the timestamps.");
        if (!table.ByName().Values.Any(column => column.Any(HourlyTable.IsReading)))
        {
            throw new ArgumentException(
                string.Join(' ', ["There are no readings to forecast from. At least one full hour is needed.", .. measured.Notes]));
        }
    }
}
