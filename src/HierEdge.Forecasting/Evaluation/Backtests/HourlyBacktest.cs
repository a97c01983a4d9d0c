using HierEdge.Forecasting.Cleaning;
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
        var measured = MeasuredHours.Of(history, options.Forecast.TimeZone, options.Forecast.Holidays);
        var comparison = Compare(measured, options, cancellation);
        var hierarchy = Hierarchy.FromMeters(history.Columns);
        var origins = Origins(measured, options);
        var periods = new PeriodScorecards(options);
        var temporals = comparison.Methods.Where(method => method.Temporal != TemporalTable.None)
            .ToDictionary(method => method, method => new TemporalScorecard(method, hierarchy));

        var actuals = new Actuals(hierarchy, measured.Table);
        var loop = new BacktestLoop(comparison, options.Benchmark, hierarchy, actuals, HorizonWindow.Of(horizon));
        var outcome = loop.Run(origins, Observe, progress, cancellation);

        return new BacktestResult([.. outcome.Origins.Select(StartOf)], outcome.Scores, [.. measured.Notes, .. outcome.Notes])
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

    public static Comparison Compare(MeasuredHours history, BacktestOptions options, CancellationToken cancellation)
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
                pipeline.ForecastEachNode(pipeline.BuildHistories(history.Before(origin)), temporals));
        }
    }

    private static int[] Origins(MeasuredHours measured, BacktestOptions options)
    {
        try
        {
            return RollingOrigin.Rows(measured.Table, options.Forecast.HorizonHours, options.Origins, options.SpacingHours);
        }
        catch (ArgumentException refusal) when (measured.Notes.Count > 0)
        {
            // The notes explain why a long table can be too short.
            throw new ArgumentException(string.Join(' ', [refusal.Message, .. measured.Notes]), refusal);
        }
    }
}
