using HierEdge.Forecasting.Evaluation.Scoring;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Pipelines.Hourly;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>Sets up the <see cref="BacktestLoop"/> for hours, and adds the scores by calendar period and by block size.</summary>
internal static class HourlyBacktest
{
    public static BacktestResult Run(
        HourlyTable history, BacktestOptions options, IProgress<double>? progress, CancellationToken cancellation)
    {
        var horizon = options.Forecast.HorizonHours;
        var comparison = Compare(history, options, cancellation);
        var hierarchy = Hierarchy.FromMeters(history.Columns);
        var origins = RollingOrigin.Rows(history, horizon, options.Origins, options.SpacingHours);
        var periods = new PeriodScorecards(options);
        var temporals = comparison.Methods.Where(method => method.Temporal != TemporalTable.None)
            .ToDictionary(method => method, method => new TemporalScorecard(method, hierarchy));

        var loop = new BacktestLoop(comparison, options.Benchmark, hierarchy, new Actuals(hierarchy, history), HorizonWindow.Of(horizon));
        var outcome = loop.Run(origins, Observe, progress, cancellation);

        return new BacktestResult([.. outcome.Origins.Select(StartOf)], outcome.Scores, outcome.Notes)
        {
            Ranks = outcome.Ranks,
            PeriodScores = [.. periods.Scores(comparison.Methods)],
            TemporalScores = [.. temporals.Values.SelectMany(card => card.Scores())],
        };

        DateTimeOffset StartOf(int origin) => history.Start.AddHours(origin);

        void Observe(MethodForecast forecast, double[][] actual)
        {
            periods.Add(forecast.Method, StartOf(forecast.Origin), forecast.Nodes[0], actual[0]);
            temporals.GetValueOrDefault(forecast.Method)?.Add(forecast.Base.Nodes, forecast.Nodes, actual);
        }
    }

    public static Comparison Compare(HourlyTable history, BacktestOptions options, CancellationToken cancellation)
    {
        var methods = Comparison.Combine(
            options.Models.DefaultIfEmpty(options.Forecast.Model),
            options.Temporals.DefaultIfEmpty(options.Forecast.Temporal),
            options.Reconciliations.DefaultIfEmpty(options.Forecast.Reconciliation),
            options.Benchmark);
        return new Comparison(methods, FindModel, ReconcilerTable.Find, cancellation);

        ComparedModel FindModel(string variant)
        {
            var own = ModelVariant.Apply(variant, options.Forecast with { KeptFits = options.FitOnce ? new() : null });
            var model = ModelTable.Find(own);
            var pipeline = new HourlyPipeline(own, model, cancellation);
            return new ComparedModel(model.Name, (origin, temporals) =>
                pipeline.ForecastEachNode(pipeline.BuildHistories(RowsBefore(history, origin)), temporals));
        }
    }

    /// <summary>Copies the rows before an origin, so that no step of a forecast can read a later one.</summary>
    private static HourlyTable RowsBefore(HourlyTable table, int origin) =>
        new(table.Start, table.Columns, [.. table.Columns.Select((_, column) => table[column][..origin].ToArray())]);
}
