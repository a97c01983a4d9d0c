using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Hourly;

/// <summary>Runs the chosen model on a node, or the best one that its history allows, now and at earlier origins.</summary>
internal sealed class NodeForecaster(IModel chosen, ModelSettings settings, bool cleans, CancellationToken cancellation)
{
    /// <summary>Returns the weeks that a model needs: its own window, and the weeks that it is tried on.</summary>
    public static int HistoryWeeks(IModel model, ModelSettings settings) =>
        (model as ISiteModel)?.HistoryWeeks ?? settings.Weeks + Trials.SpanHours / Cycle.Week;

    public NodeFitter Prepare(SiteHistory site)
    {
        var ownFitter = (chosen as ISiteModel)?.Prepare(site, cancellation);
        var newMeters = (chosen as ISiteModel)?.PrepareNewMeters(site, cancellation);
        return (node, horizon) =>
            OwnFit(node, horizon) is { } fit && fit.Kwh.All(double.IsFinite)
                ? fit
                : Fit(site.Nodes[node], horizon, fit => KeptFits.GetQuick(site.Options, "hours", site.Hierarchy.Nodes[node], fit));

        NodeFit? OwnFit(int node, int horizon) =>
            site.Nodes[node].Kwh.Length >= chosen.HoursNeeded ? ownFitter?.Invoke(node, horizon) : newMeters?.Invoke(node, horizon);
    }

    public NodeFit Fit(NodeHistory history, int horizon, Func<Func<IModel>, IModel> keep)
    {
        var window = WindowBefore(history, history.Kwh.Length);
        var cleaned = cleans
            ? Outliers.Clean(window, Cycle.Week, history.IsFilled.AsSpan(^window.Length..))
            : new CleanedSeries(window.ToArray(), []);
        var fitted = chosen is ISiteModel || window.Length < chosen.HoursNeeded ? null : keep(() => chosen.FittedTo(cleaned.Values));
        IModel[] bestFirst = fitted is null ? [.. ModelTable.Fallbacks] : [fitted, .. ModelTable.Fallbacks];
        if (FirstThatWorks(bestFirst, cleaned.Values, horizon) is not var (model, kwh))
            return new NodeFit(NodeForecast.NoModel, new double[horizon], [], []);

        // Trials use the uncleaned readings, because the cleaning above has seen their future, and cleaning for each would be too slow.
        List<Trial> trials = [];
        foreach (var origin in Trials.Origins(history.Kwh.Length, model.TrialCount))
        {
            if (FirstThatWorks(bestFirst, WindowBefore(history, origin), Math.Min(horizon, Trials.SpanHours)) is var (_, past))
                trials.Add(new Trial(origin, past));
        }
        string[] fallback = model == fitted ? [] : [FallbackNote(model, window.Length)];
        var windowStart = history.Kwh.Length - window.Length;
        return new NodeFit(model == fitted ? chosen.Name : model.Name, kwh, trials, [.. fallback, .. LevelShifts.Notes(cleaned)])
        {
            FirstHourUsed = windowStart,
            Cleaned = cleaned.Values,
            Fitted = model,
            Outliers = [.. cleaned.Events.Select(outlier => outlier with { Index = windowStart + outlier.Index })],
        };
    }

    private ReadOnlySpan<double> WindowBefore(NodeHistory history, int origin) =>
        history.Kwh.AsSpan(Math.Max(0, origin - settings.Weeks * Cycle.Week)..origin);

    private (IModel Model, double[] Kwh)? FirstThatWorks(IModel[] bestFirst, ReadOnlySpan<double> window, int horizon)
    {
        foreach (var model in bestFirst)
        {
            cancellation.ThrowIfCancellationRequested();
            if (model.HoursNeeded <= window.Length && model.Forecast(window, horizon) is var kwh && Array.TrueForAll(kwh, double.IsFinite))
                return (model, kwh);
        }
        return null;
    }

    private string FallbackNote(IModel used, int hours) =>
        hours < chosen.HoursNeeded
            ? $"Only {DurationText.InWords(hours)} of history, so {used.Name} was used; "
                + $"{chosen.Name} needs {DurationText.InWords(chosen.HoursNeeded - hours)} more."
            : $"{chosen.Name} gave no usable forecast, so {used.Name} was used.";
}
