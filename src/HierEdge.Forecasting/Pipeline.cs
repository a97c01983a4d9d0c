using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Patterns;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting;

/// <summary>From readings to a reconciled forecast: clean, forecast each node, reconcile across time and then across meters.</summary>
internal sealed class Pipeline(ForecastOptions options, IModel model, CancellationToken cancellation)
{
    private const int MaxHorizonHours = 8784;

    private readonly ModelSettings settings = ModelSettings.Parse(options.ModelOptions);

    public HierarchyForecast Run(HourlyTable table)
    {
        var reconciler = ReconcilerTable.Find(options.Reconciliation);
        return ForecastEachNode(table, [options.Temporal])[0].Reconcile(reconciler, cancellation);
    }

    /// <summary>One set of base forecasts for each way of reconciling across time. They share their fits.</summary>
    public BaseForecasts[] ForecastEachNode(HourlyTable table, IReadOnlyList<string> temporals)
    {
        var hierarchy = Hierarchy.FromMeters(table.Columns);
        Check(table);
        var clock = new LocalClock(table, options.HorizonHours, options.TimeZone);
        var forecaster = new NodeForecaster(model, settings, options.CleanOutliers, cancellation);
        var weeks = NodeForecaster.HistoryWeeks(model, settings);
        var histories = new HistoryBuilder(hierarchy, table, clock, weeks, settings.Weeks).Build(cancellation);
        var site = new SiteHistory(hierarchy, histories, clock, options);
        var fitter = forecaster.Prepare(site);
        var blocks = new BlockForecaster(site, model, settings, cancellation);

        BaseForecast[][] forecasts = [.. temporals.Select(TemporalTable.Check).Select(_ => new BaseForecast[histories.Length])];
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = options.Threads ?? Environment.ProcessorCount,
            CancellationToken = cancellation,
        };
        Threads.For(histories.Length, parallel, node =>
        {
            var outlook = new NodeOutlook(site, node, fitter, blocks);
            foreach (var (index, temporal) in temporals.Index())
                forecasts[index][node] = outlook.Under(temporal, cancellation);
        });
        return [.. forecasts.Zip(temporals, (each, temporal) => new BaseForecasts(hierarchy, table.End, histories, each, options)
        {
            Temporal = temporal == TemporalTable.None ? null : temporal,
            Groups = new(() => new GroupForecaster(site, model, settings, cancellation).Forecast(temporal, parallel)),
        })];
    }

    private void Check(HourlyTable table)
    {
        if (options.HorizonHours is < 1 or > MaxHorizonHours)
            throw new ArgumentException($"The horizon must be from 1 to {MaxHorizonHours} hours, not {options.HorizonHours}.");
        if (options.Threads < 1)
            throw new ArgumentException($"The number of threads must be at least 1, not {options.Threads}.");
        if (options.Weather is { Columns.Count: not 1 })
            throw new ArgumentException("The weather must have one column: the outdoor temperature in °C.");
        if ((DateTimeOffset.MaxValue - table.End).TotalHours <= options.HorizonHours + Cycle.Day)
            throw new ArgumentException("The forecast would run past the year 9999. Check the timestamps.");
        if (!table.ByName().Values.Any(column => column.Any(HourlyTable.IsReading)))
            throw new ArgumentException("There are no readings to forecast from. At least one full hour is needed.");
    }
}
