using System.Threading.Channels;
using HierEdge.Agent.History;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Forecasts;

/// <summary>Forecasts at the start and whenever asked. A failure is reported, and the next hour tries again.</summary>
internal sealed class HourlyForecaster(SiteStore books, TimeProvider time, ILog log)
{
    public const string NoHistory = "No full hour has been counted yet. The first forecast follows it, or an import.";

    public const string UntrustedClock = "The gateway's clock is not trusted, so these times may be wrong.";

    private readonly Channel<bool> requests =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private readonly Trainer trainer = new(books.Site.Training, time, log, Forecaster.Forecast);

    private volatile ForecastStatus status = new(null, null, null, null);

    public event Action<HierarchyForecast>? Issued;

    public ForecastStatus Status => status;

    public void Request() => requests.Writer.TryWrite(true);

    public async Task RunAsync(Publisher publisher, CancellationToken stopping)
    {
        trainer.Ended += Request;
        Request();
        try
        {
            await foreach (var _ in requests.Reader.ReadAllAsync(stopping))
            {
                var problem = await Background.RunAsync(() => TryForecast(publisher, stopping));
                ModelHistory.Release(books.Site);
                if (problem is not null && problem != status.Problem)
                    log.Warning(problem);
                status = status with { Problem = problem };
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // A forecast is made again at the next start.
        }
    }

    private string? TryForecast(Publisher publisher, CancellationToken stopping)
    {
        try
        {
            // One thread: the other cores are for counting, and an hour is a long time.
            var options = books.Site.Forecast with { Threads = 1 };
            var weeks = ModelHistory.WeeksFor(options);
            if (ModelHistory.Load(books, books.Ledger.CurrentHour, weeks) is not { } history)
                return NoHistory;

            var notes = new List<string>();
            options = books.Site.Holidays.AddTo(options, history, notes.Add) with { Weather = SiteWeather.For(books, history) };
            var forecast = trainer.Forecast(history, options, notes, stopping);
            var clock = books.Ledger.Clock;

            // Subscribers tell forecasts apart by the second in which they were issued.
            var issued = status.Issued?.AddSeconds(1) is { } next && next > clock.Now && next < clock.Now.AddMinutes(1) ? next : clock.Now;
            publisher.Forecast(forecast, issued, clock.IsTrusted ? [.. notes] : [UntrustedClock, .. notes]);
            status = new ForecastStatus(issued, forecast.Nodes[0].Model, forecast.Reconciliation, null) { Notes = [.. notes] };
            Issued?.Invoke(forecast);
            return null;
        }
        catch (Exception failure) when (!stopping.IsCancellationRequested)
        {
            return $"The forecast failed, and will be tried again next hour: {failure.Message}";
        }
    }
}
