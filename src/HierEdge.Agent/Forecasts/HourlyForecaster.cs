using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Forecasts;

/// <summary>Forecasts at the start and on request. A forecast costs much, so one that fails waits for the next request.</summary>
internal sealed class HourlyForecaster
{
    public const string NoHistory = "No full hour has been counted yet. The first forecast follows it, or an import.";
    public const string UntrustedClock = "The gateway's clock is not trusted, so these times may be wrong.";

    private readonly Wakeup requests = new();
    private readonly SiteStore store;
    private readonly SiteWeather weather;
    private readonly Trainer trainer;
    private volatile ForecastStatus status = new(null, null, null, null);

    public HourlyForecaster(SiteStore store, SiteWeather weather)
    {
        this.store = store;
        this.weather = weather;
        trainer = new Trainer(store.Site.Training, store.Host.Time, store.Host.Log, Forecaster.Forecast);
        trainer.Ended += Request;
    }

    public Latest<IssuedForecast> Issued { get; } = new();

    public ForecastStatus Status => status;

    public void Request() => requests.Wake();

    public async Task RunAsync(CancellationToken stopping)
    {
        Request();
        while (true)
        {
            await requests.TakeAsync(stopping);
            var problem = await store.Host.RunBlockingAsync(() => TryForecast(stopping));
            ModelHistory.ReleaseMemory(store.Site);
            if (problem is not null && problem != status.Problem)
                store.Host.Log.Warning(problem);
            status = status with { Problem = problem };
        }
    }

    /// <summary>Returns why there is no new forecast, or null if there is one.</summary>
    private string? TryForecast(CancellationToken stopping)
    {
        try
        {
            // The forecast uses one thread, and leaves the other cores for counting.
            var options = store.Site.Forecast with { Threads = 1 };
            if (ModelHistory.Load(store, store.Ledger.CurrentHour, ModelHistory.WeeksFor(options)) is not { } history)
                return NoHistory;

            var notes = new List<string>();
            options = store.Site.Holidays.AddTo(options, history, notes.Add) with { Weather = weather.For(history) };
            Issue(trainer.Forecast(history, options, notes, stopping), notes);
            return null;
        }
        catch (Exception failure) when (!stopping.IsCancellationRequested)
        {
            return $"The forecast failed, and will be tried again next hour: {failure.Message} ({failure.GetType().Name})";
        }
    }

    private void Issue(HierarchyForecast forecast, List<string> notes)
    {
        var clock = store.Ledger.Clock;
        // Subscribers tell forecasts apart by the second in which they were issued.
        var issued = status.Issued?.AddSeconds(1) is { } next && next > clock.Now && next < clock.Now.AddMinutes(1) ? next : clock.Now;
        string[] siteNotes = clock.IsTrusted ? [.. notes] : [UntrustedClock, .. notes];
        Issued.Set(new IssuedForecast(forecast, issued, store.Host.Time.SinceBoot(), siteNotes)
        {
            IsClockTrusted = clock.IsTrusted,
            SimulatedNodes = NodeSums.SimulatedNodes(store.Site).ToHashSet(),
        });
        status = new ForecastStatus(issued, forecast.Nodes[0].Model, forecast.Reconciliation, null) { Notes = [.. notes] };
    }
}
