using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>
/// The forecasts that hours are judged against. The hourly forecast will not do: it follows the latest hours, and soon expects
/// whatever has gone wrong. These start at a midnight well before, and an alert keeps the one that it was raised against.
/// </summary>
/// <param name="site">Gives the nodes and the zone.</param>
/// <param name="forecastFrom">Every node's outlook, from the hours before an instant alone.</param>
internal sealed class AlertBaselines(Site site, Func<DateTimeOffset, BaselineForecast?[]> forecastFrom)
{
    private static readonly TimeSpan LeastAge = TimeSpan.FromHours(12);

    private Dictionary<(int Node, DateTimeOffset Start), BaselineForecast?> held = [];
    private BaselineForecast?[] current = [];
    private DateTimeOffset? currentStart;

    /// <summary>The last midnight in standard time that is half a day old or more.</summary>
    public static DateTimeOffset StartFor(TimeZoneInfo zone, DateTimeOffset now) =>
        new DateTimeOffset((now - LeastAge).ToOffset(zone.BaseUtcOffset).Date, zone.BaseUtcOffset).ToUniversalTime();

    public BaselineForecast? Current(int node) => current[node];

    /// <summary>An alert's own reference while that lasts. After its week, the forecast has had its say on what is normal.</summary>
    public BaselineForecast? For(int node, AlertState episode, DateTimeOffset hour) =>
        episode.Reference is { } start && held.GetValueOrDefault((node, start)) is { } own && own.Covers(hour) ? own
        : current[node] is { } latest && latest.Covers(hour) ? latest
        : null;

    /// <summary>Forecasts once a day, and after a restart once for each day on which an active alert began.</summary>
    public void Prepare(DateTimeOffset now, IEnumerable<AlertState> active)
    {
        Dictionary<(int, DateTimeOffset), BaselineForecast?> kept = [];
        var start = StartFor(site.TimeZone, now);
        if (currentStart is null)
            (current, currentStart) = (forecastFrom(start), start);
        foreach (var episodes in active.GroupBy(episode => episode.Reference))
        {
            if (episodes.Key is not { } began || began.AddHours(BaselineForecast.Hours) < now)
                continue;
            var whole = began == currentStart ? current : null;
            foreach (var node in episodes.Select(episode => site.Hierarchy.IndexOf(episode.Alert.Node)))
                kept[(node, began)] = held.TryGetValue((node, began), out var own) ? own : (whole ??= forecastFrom(began))[node];
        }
        held = kept;
        if (currentStart != start)
            (current, currentStart) = (forecastFrom(start), start);
    }

    /// <summary>The history has changed, as by an import.</summary>
    public void Invalidate() => currentStart = null;
}
