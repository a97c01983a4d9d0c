using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Forecasts;

/// <summary>
/// Keeps one published forecast a day, and compares those with the stored hours. Scores are worked out anew each time, so an hour
/// that is booked late is counted, and nothing but the forecasts has to be written.
/// </summary>
internal sealed class ForecastScorer(SiteStore siteStore, NodeSums sums)
{
    public const string NotYet = "Scoring follows the first forecast.";

    public const string TooLittle =
        "Too little to score yet: a figure needs 24 hours that were forecast, then measured, and also known a week earlier.";

    public const string Rehearsed =
        "These include forecasts that were never published: they were made on the demo's history, each from earlier hours alone.";

    private const int RehearsedDays = 7;
    private static readonly TimeSpan Day = TimeSpan.FromDays(1), Week = 7 * Day, Window = 4 * Week;
    private static readonly LeadAccuracy Nothing = new(new Score(0), new Score(0));

    private readonly Lazy<ScoredNode[]> nodes = new(() => ScoredNode.Of(siteStore.Site, sums));
    private readonly Dictionary<int, KeptForecast> kept = [];
    private readonly HashSet<int> unsaved = [];
    private bool isLoaded;
    private string? problem;
    private volatile Accuracy accuracy = new(null, 0, Nothing, Nothing, [NotYet]);

    public Accuracy Accuracy => accuracy;

    /// <summary>For the demo: also forecast the last days of the history, so that there is something to show at once.</summary>
    public bool Rehearses { get; set; }

    /// <summary>Scores the past after each new forecast.</summary>
    public async Task RunAsync(Latest<IssuedForecast> forecasts, CancellationToken stopping)
    {
        await foreach (var issue in forecasts.ReadAllAsync(stopping))
        {
            // A forecast whose times may be wrong cannot be compared with anything.
            if (issue.IsClockTrusted && issue.Forecast.Start == siteStore.Ledger.CurrentHour)
                accuracy = await siteStore.Host.RunBlockingAsync(() => TryUpdate(KeptForecast.Of(issue.Forecast, nodes.Value), stopping));
        }
    }

    /// <summary>Keeps the forecast if it is the first for a day, and scores the four weeks before its start.</summary>
    public Accuracy Update(KeptForecast forecast, CancellationToken stopping)
    {
        Load();
        if (kept.Values.All(other => (forecast.Start - other.Start).Duration() >= Day))
        {
            kept[forecast.Slot] = forecast;
            unsaved.Add(forecast.Slot);
        }
        Save();
        if (Rehearses && siteStore.Site.Hierarchy.Count <= ScoredNode.MaxNodes)
            Rehearse(forecast.Start, stopping);
        return ScoreUntil(forecast.Start, stopping);
    }

    private Accuracy TryUpdate(KeptForecast forecast, CancellationToken stopping)
    {
        try
        {
            var scored = Update(forecast, stopping);
            problem = null;
            return scored;
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            var message = $"Scoring failed, and will be tried again next hour: {failure.Message}";
            if (message != problem)
                siteStore.Host.Log.Warning(message);
            problem = message;
            return new Accuracy(null, 0, Nothing, Nothing, [message]);
        }
    }

    private void Load()
    {
        for (var slot = 0; !isLoaded && slot < KeptForecast.Slots; slot++)
        {
            if (siteStore.UseStore(store => store.Forecasts.Read(slot)) is { } record && KeptForecast.Decode(record) is { } forecast)
                kept[slot] = forecast;
        }
        isLoaded = true;
    }

    private void Save()
    {
        try
        {
            foreach (var slot in unsaved)
                siteStore.UseStore(store => store.Forecasts.Write(slot, kept[slot].Encode()));
            unsaved.Clear();
        }
        catch (IOException)
        {
            // The committer reports a failing disk, and the next hour tries again.
        }
    }

    private void Rehearse(DateTimeOffset now, CancellationToken stopping)
    {
        Rehearses = false;
        var options = siteStore.Site.Forecast with { Threads = 1 };
        foreach (var origin in Enumerable.Range(1, RehearsedDays).Select(days => now - days * Day))
        {
            if (ModelHistory.Load(siteStore, origin, ModelHistory.WeeksFor(options)) is not { } history)
                break;
            var forecast = KeptForecast.Of(Forecaster.Forecast(history, options, stopping), nodes.Value);
            kept.TryAdd(forecast.Slot, forecast with { IsRehearsal = true });
        }
    }

    private Accuracy ScoreUntil(DateTimeOffset end, CancellationToken stopping)
    {
        var (start, scored) = (end - Window, nodes.Value);
        var forecasts = kept.Values.Where(forecast => forecast.Start < end && forecast.Start + Week > start).ToList();

        // Back to a week before the first hour that can be scored, and a day more for a change of the clocks.
        var first = forecasts.Select(forecast => forecast.Start > start ? forecast.Start : start).DefaultIfEmpty(end).Min();
        var outcomes = new ActualUse(siteStore, forecasts.Count > 0 ? scored : [], first - Week - Day, end, stopping);
        var (dayAhead, weekAhead) = (ScoreDay(firstIndex: 0), ScoreDay(firstIndex: HoursIn.Day));

        List<string> notes = [];
        if (dayAhead.AllNodes.MaeKwh is null)
            notes.Add(TooLittle);
        else if (forecasts.Any(forecast => forecast.IsRehearsal))
            notes.Add(Rehearsed);
        if (scored.Length < siteStore.Site.Hierarchy.Count)
            notes.Add($"A sample of {scored.Length} stands for all {siteStore.Site.Hierarchy.Count} nodes.");
        return new Accuracy(end, scored.Length, dayAhead, weekAhead, [.. notes, .. outcomes.Notes]);

        LeadAccuracy ScoreDay(int firstIndex)
        {
            ScoreSums total = new(), all = new();
            var hours =
                from forecast in forecasts
                from index in Enumerable.Range(firstIndex, HoursIn.Day)
                let hour = forecast.Start + HourGrid.Hour * KeptForecast.LeadOf(index)
                where hour >= start && hour < end
                select (forecast, index, hour, WeekBefore(hour));
            foreach (var (forecast, index, hour, weekBefore) in hours)
            {
                for (var node = 0; node < scored.Length; node++)
                {
                    if (!forecast.Nodes.TryGetValue(scored[node].Key, out var expected))
                        continue;
                    var measured = forecast.IsRehearsal ? outcomes.Known(node, hour) : outcomes.Measured(node, hour);
                    all.Add(hour, expected[index], measured, outcomes.Known(node, weekBefore));
                    if (node == 0)
                        total.Add(hour, expected[index], measured, outcomes.Known(node, weekBefore));
                }
            }
            return new LeadAccuracy(total.ToScore(), all.ToScore());
        }
    }

    /// <summary>The same hour by the site's clock.</summary>
    private DateTimeOffset WeekBefore(DateTimeOffset hour) =>
        hour - Week + (siteStore.Site.TimeZone.GetUtcOffset(hour) - siteStore.Site.TimeZone.GetUtcOffset(hour - Week));
}
