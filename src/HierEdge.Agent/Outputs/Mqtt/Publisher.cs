using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>
/// Publishes a site's topics. Each value handed in replaces the one before, from any thread and without waiting, so a slow
/// or absent broker holds up nothing and fills no queue.
/// </summary>
internal sealed class Publisher
{
    // The hour in which a forecast is issued, and one more in case the next is late.
    private static readonly TimeSpan ForecastLife = TimeSpan.FromHours(2);

    private readonly Site site;
    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly Messages messages;
    private readonly HourReplay replay;
    private readonly HourRequests requests;
    private readonly PublishLoop forecastLane, totalsLane, healthLane, powerLane, hoursLane;
    private volatile IEnumerable<OutgoingMessage> latestForecast = [], latestTotals = [], latestHealth = [];
    private IEnumerable<OutgoingMessage> unsentPower = [];

    public Publisher(Site site, IBrokerLink link, IClosedHours hours, DateTimeOffset cursor, TimeProvider time, ILog log)
    {
        (this.site, this.link, this.time) = (site, link, time);
        messages = new Messages(site);
        replay = new HourReplay(site, link, hours, cursor);
        requests = new HourRequests(site, link, replay, time, log);
        forecastLane = new PublishLoop("forecasts", _ => link.PublishAsync(latestForecast), time, log);
        totalsLane = new PublishLoop("totals", _ => link.PublishAsync(latestTotals), time, log);
        healthLane = new PublishLoop("health", _ => link.PublishAsync(latestHealth), time, log);
        powerLane = new PublishLoop("power", _ => link.PublishAsync(Interlocked.Exchange(ref unsentPower, [])), time, log);
        hoursLane = new PublishLoop("hours", replay.CatchUpAsync, time, log);
        Alerts = new AlertTopics(site.Id, link, time, log);

        // A round fails only with its connection, so the next connection is the time to try again.
        link.Connected += () => Array.ForEach(Lanes, lane => lane.Wake());
        hoursLane.Wake();
    }

    /// <summary>Every hour before this one has been acknowledged.</summary>
    public DateTimeOffset Cursor => replay.Cursor;

    public AlertTopics Alerts { get; }

    private PublishLoop[] Lanes => [Alerts.Lane, totalsLane, healthLane, forecastLane, powerLane, hoursLane];

    public void Forecast(HierarchyForecast forecast, DateTimeOffset issued, IReadOnlyList<string> siteNotes)
    {
        var expires = site.Hours.StartOf(issued) + ForecastLife;
        var handedIn = time.GetTimestamp();
        latestForecast = messages.Forecasts(new ForecastIssue(forecast, issued, expires, [.. siteNotes]))
            .Select(message => message with { Life = expires - issued - time.GetElapsedTime(handedIn) });
        forecastLane.Wake();
    }

    /// <summary>Takes the totals of all nodes, not only those that changed.</summary>
    public void Totals(IReadOnlyList<NodeTotal> totals)
    {
        latestTotals = messages.Totals([.. totals]);
        totalsLane.Wake();
    }

    public void Power(IReadOnlyList<(string Node, double Kw)> power)
    {
        if (!link.State.IsConnected)
            return;
        Volatile.Write(ref unsentPower, messages.Power([.. power]));
        powerLane.Wake();
    }

    public void Health(byte[] json)
    {
        latestHealth = [messages.Health(json)];
        healthLane.Wake();
    }

    /// <summary>Call once the store holds new or changed hours from this one on, and when an hour closes.</summary>
    public void HoursBooked(DateTimeOffset earliest)
    {
        replay.Rewind(earliest);
        hoursLane.Wake();
    }

    /// <summary>Returns, without throwing, as soon as it is told to stop.</summary>
    public async Task RunAsync(CancellationToken stopping) =>
        await Task.WhenAll(Lanes.Select(lane => lane.RunAsync(stopping)).Append(requests.RunAsync(stopping)))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Sends what is pending if there is a connection, whether or not <see cref="RunAsync"/> has stopped.</summary>
    public async Task FlushAsync(TimeSpan limit)
    {
        if (!link.State.IsConnected)
            return;
        using var deadline = new CancellationTokenSource(limit, time);
        await Task.WhenAll(Lanes.Select(lane => lane.SendIfDueAsync(deadline.Token)))
            .WaitAsync(deadline.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
