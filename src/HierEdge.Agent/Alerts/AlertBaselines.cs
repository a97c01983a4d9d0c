using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>
/// The forecasts that hours are judged against. The hourly forecast cannot be used, because it follows the latest hours and soon
/// expects the fault too. A baseline starts at an earlier midnight, and an alert keeps the baseline that it was raised against.
/// </summary>
/// <param name="site">The nodes and the time zone.</param>
/// <param name="forecastFrom">Makes every node's baseline from an instant on, using only the hours before it.</param>
internal sealed class AlertBaselines(Site site, Func<DateTimeOffset, BaselineForecast?[]> forecastFrom)
{
    private static readonly TimeSpan MinAge = TimeSpan.FromHours(12);

    private Dictionary<(int Node, DateTimeOffset Start), BaselineForecast?> ofAlerts = [];
    private BaselineForecast?[] current = [];
    private DateTimeOffset? currentStart;

    /// <summary>The last midnight in standard time that is at least half a day ago.</summary>
    public static DateTimeOffset StartFor(TimeZoneInfo zone, DateTimeOffset now) =>
        new DateTimeOffset((now - MinAge).ToOffset(zone.BaseUtcOffset).Date, zone.BaseUtcOffset).ToUniversalTime();

    public BaselineForecast? Current(int node) => current[node];

    /// <summary>
    /// The alert's own baseline during the week that it covers. After that it is the current baseline, so that a lasting change
    /// becomes the new normal.
    /// </summary>
    public BaselineForecast? For(int node, AlertState state, DateTimeOffset hour)
    {
        if (state.Reference is { } start && ofAlerts.GetValueOrDefault((node, start)) is { } own && own.Covers(hour))
            return own;
        return current[node] is { } latest && latest.Covers(hour) ? latest : null;
    }

    /// <summary>Forecasts once a day. After a restart it also forecasts once for each day on which an active alert began.</summary>
    public void Prepare(DateTimeOffset now, IEnumerable<AlertState> active)
    {
        Dictionary<(int, DateTimeOffset), BaselineForecast?> kept = [];
        var start = StartFor(site.TimeZone, now);
        if (currentStart is null)
            Renew(start);
        foreach (var states in active.GroupBy(state => state.Reference))
        {
            if (states.Key is not { } began || began.AddHours(BaselineForecast.Hours) < now)
                continue;
            var allNodes = began == currentStart ? current : null;
            foreach (var node in states.Select(state => site.Hierarchy.IndexOf(state.Alert.Node)))
            {
                if (!ofAlerts.TryGetValue((node, began), out var baseline))
                {
                    allNodes ??= forecastFrom(began);
                    baseline = allNodes[node];
                }
                kept[(node, began)] = baseline;
            }
        }
        ofAlerts = kept;
        if (currentStart != start)
            Renew(start);
    }

    /// <summary>Makes the next <see cref="Prepare"/> forecast again. Call this when the history has changed, as by an import.</summary>
    public void Invalidate() => currentStart = null;

    private void Renew(DateTimeOffset start)
    {
        current = forecastFrom(start);
        currentStart = start;
    }
}
