using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Pipelines.Calendar;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>Sets up the <see cref="BacktestLoop"/> for days, months or years, and counts the selected explanatory series.</summary>
internal static class CalendarBacktest
{
    public static BacktestResult Run(
        CalendarTable history, CalendarBacktestOptions options, IProgress<double>? progress, CancellationToken cancellation)
    {
        var benchmark = options.Benchmark ?? CalendarBacktestOptions.DefaultBenchmark(history.Step);
        if (benchmark.Temporal != TemporalTable.None)
            throw new ArgumentException("Reconciling across time needs hourly readings. Choose a benchmark without it.");
        var methods = Comparison.Combine(
            options.Models.DefaultIfEmpty(options.Forecast.Model),
            [TemporalTable.None],
            options.Reconciliations.DefaultIfEmpty(options.Forecast.Reconciliation),
            benchmark);
        string[] models = [.. methods.Select(method => method.Model).Distinct()];
        CalendarPipeline.CheckExplanatoryIsUsed(options.Forecast.Explanatory, models);
        var pipelines = models.ToDictionary(
            model => model, model => new CalendarPipeline(history, options.Forecast with { Model = model }, cancellation));
        var comparison = new Comparison(methods, FindModel, CalendarPipeline.FindReconciler, cancellation);
        var hierarchy = pipelines[benchmark.Model].Hierarchy;
        var horizon = pipelines[benchmark.Model].Horizon;
        var origins = RollingOrigin.Rows(history, horizon, options.Origins, options.SpacingSteps);
        HashSet<(int Origin, string Name)> selections = [];

        var actuals = new Actuals(hierarchy, history.ByName());
        var loop = new BacktestLoop(comparison, benchmark, hierarchy, actuals, HorizonWindow.OfSteps(horizon));
        var outcome = loop.Run(origins, Observe, progress, cancellation);

        var selected = selections.CountBy(each => each.Name)
            .Select(name => $"{name.Key} at {name.Value} of {outcome.Origins.Count} origins");
        string[] notes = options.Forecast.Explanatory is null ? outcome.Notes : [.. outcome.Notes, ExplanatorySeries.Note(selected)];
        return new BacktestResult([.. outcome.Origins.Select(StartOf)], outcome.Scores, notes) { Ranks = outcome.Ranks };

        ComparedModel FindModel(string model) => new(model, (origin, _) => [PipelineAt(origin, model).ForecastEachNode(origin)]);

        CalendarPipeline PipelineAt(int origin, string model) => history.KnownAt is { } knownAt
            ? new CalendarPipeline(knownAt(origin), options.Forecast with { Model = model }, cancellation)
            : pipelines[model];

        DateTimeOffset StartOf(int origin) => new(history.DateOf(origin), TimeOnly.MinValue, TimeSpan.Zero);

        void Observe(MethodForecast forecast, double[][] _) =>
            selections.UnionWith(forecast.Base.Explanatory.Select(name => (forecast.Origin, name)));
    }
}
