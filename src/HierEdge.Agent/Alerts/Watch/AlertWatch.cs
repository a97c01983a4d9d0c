using System.Collections.Concurrent;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts.Watch;

/// <summary>Runs the alert rules on a site's inputs, hours and forecasts, and stores the alerts before it offers them.</summary>
internal sealed class AlertWatch(SiteStore store, Committer committer, SiteWeather weather, Latest<IssuedForecast> forecasts)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(5);

    /// <summary>The hours are checked after each forecast, and again this long into the hour, for readings that came late.</summary>
    private static readonly TimeSpan SecondCheckAfter = TimeSpan.FromMinutes(20);

    private readonly Site site = store.Site;
    private readonly HostServices host = store.Host;
    private readonly ConcurrentDictionary<(string Node, AlertKind Kind), AlertState> toForget = [];
    private readonly ConcurrentQueue<Correction> corrections = [];
    private volatile AlertState[] saved = StoredAlerts.Decode(store.Alerts, store.Host.Log);
    private DateTimeOffset secondCheckHour = store.Ledger.CurrentHour;
    private IssuedForecast? seenForecast;
    private int isHistoryChanged;

    /// <summary>The latest alert of each node and kind, whether it is active or cleared.</summary>
    public Latest<AlertState[]> States { get; } = new();

    public AlertHistory History { get; } = AlertHistory.Of(store);

    /// <summary>The oldest comes first.</summary>
    public Alert[] Active => AlertBoard.ActiveAmong(saved);

    public void HistoryChanged() => Volatile.Write(ref isHistoryChanged, 1);

    /// <summary>Withdraws the alerts that rest on corrected hours, before the hours are next checked.</summary>
    public void Corrected(Correction correction) => corrections.Enqueue(correction);

    /// <summary>Drops the cleared alert of a node that the site no longer has, once subscribers have been told.</summary>
    public void Forget(AlertState state) => toForget[AlertBoard.KeyOf(state)] = state;

    /// <summary>After a failure it starts again from the alerts that were last saved, and checks the hours at their next turn.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var rules = new AlertRules(site, saved, start => ForecastFrom(start, stopping));
        await SaveAsync(rules.Board);
        States.Set(saved);
        while (await host.Time.PauseAsync(CheckInterval, stopping))
        {
            try
            {
                foreach (var entry in toForget.Where(toForget.TryRemove))
                    rules.Board.Forget(entry.Value);
                while (corrections.TryDequeue(out var correction))
                    rules.Board.All.Select(state => state.After(correction, site)).ToList().ForEach(rules.Board.Put);
                if (site.Alerts.IsEnabled)
                    await CheckAsync(rules);
            }
            finally
            {
                // What the other rules found is saved even if one rule has failed.
                await SaveAsync(rules.Board);
            }
        }
    }

    private async Task CheckAsync(AlertRules rules)
    {
        var clock = store.Ledger.Clock;
        var hour = store.Ledger.CurrentHour;
        foreach (var meter in store.Ledger.Meters())
            rules.Silence.CheckInput(meter.Counters.Node, meter.Problem, clock.Now, host.Time.SinceBoot());

        var latest = forecasts.Value;
        var newForecast = ReferenceEquals(latest, seenForecast) ? null : latest?.Forecast;
        seenForecast = latest;
        var isSecondCheck = hour != secondCheckHour && clock.Now - hour >= SecondCheckAfter;
        if (isSecondCheck)
            secondCheckHour = hour;
        if (clock.IsTrusted && (newForecast is not null || isSecondCheck))
            await host.RunBlockingAsync(() => CheckHours(rules, newForecast, hour));
    }

    private void CheckHours(AlertRules rules, HierarchyForecast? forecast, DateTimeOffset hour)
    {
        if (Interlocked.Exchange(ref isHistoryChanged, 0) == 1)
            rules.Baselines.Invalidate();
        if (forecast is not null)
            rules.Peaks.Check(forecast.Start, node => forecast.Nodes[forecast.Hierarchy.IndexOf(node)].Kwh);

        var start = AlertBaselines.StartFor(site.TimeZone, hour);
        string[] meters = [.. site.Meters.Select(meter => meter.Node)];
        List<double[]> columns = [];
        store.ReadInBatches(meters, (known, meter) => columns.Add(RecentHours.Read(site, known, meter, start, hour)));
        rules.CheckHours(new HourlyTable(start, meters, columns));
        ModelHistory.ReleaseMemory(site);
    }

    private BaselineForecast?[] ForecastFrom(DateTimeOffset start, CancellationToken stopping)
    {
        var weeks = Math.Max(BaselineForecast.MedianWeeks, ModelHistory.WeeksFor(site.Forecast));
        return ModelHistory.Load(store, start, weeks) is { Hours: >= BaselineForecast.MinHistoryHours } history
            ? BaselineForecast.Forecast(site with { Forecast = site.Forecast with { Weather = weather.For(history) } }, history, stopping)
            : new BaselineForecast?[site.Hierarchy.Count];
    }

    private async Task SaveAsync(AlertBoard board)
    {
        if (saved.SequenceEqual(board.All))
            return;
        AlertState[] states = [.. board.All];
        var encoded = StoredAlerts.Encode(states);
        var changes = board.TakeChanges();

        // The history comes first. A power cut between the two may then repeat an event, but cannot lose it.
        History.Add(changes, store.Ledger.Clock.Now, NodeSums.SimulatedNodes(site));
        store.Alerts = encoded;
        saved = states;

        // An alert goes to disk first, so that a power cut cannot take back what a subscriber has heard. If the disk fails, it is
        // still sent.
        if (changes.Count > 0)
        {
            await host.RunBlockingAsync(committer.Commit);
            History.Added.Wake();
        }
        foreach (var state in changes)
        {
            if (state.IsCleared)
                host.Log.Info($"Cleared {state.Alert.Kind.Name()}: {state.Alert.Message}");
            else
                host.Log.Warning($"Alert {state.Alert.Kind.Name()}: {state.Alert.Message}");
        }
        States.Set(states);
    }
}
