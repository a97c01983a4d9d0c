namespace HierEdge.Agent.Alerts;

/// <summary>The latest alert of each node and kind, active or cleared, which is what the retained topics hold.</summary>
internal sealed class AlertBoard(IEnumerable<AlertState> saved)
{
    private readonly Dictionary<(string Node, AlertKind Kind), AlertState> latest = saved.ToDictionary(KeyOf);
    private List<AlertState> news = [];

    public IEnumerable<AlertState> All => latest.Values;

    public static (string Node, AlertKind Kind) KeyOf(AlertState episode) => (episode.Alert.Node, episode.Alert.Kind);

    /// <summary>The oldest first.</summary>
    public static Alert[] ActiveAmong(IEnumerable<AlertState> episodes) =>
        [.. episodes.Where(episode => !episode.IsCleared).Select(episode => episode.Alert).OrderBy(alert => alert.Since)];

    public AlertState? Latest(string node, AlertKind kind) => latest.GetValueOrDefault((node, kind));

    public AlertState? Active(string node, AlertKind kind) => Latest(node, kind) is { IsCleared: false } episode ? episode : null;

    /// <summary>Raises, updates or clears. An update is no news.</summary>
    public void Put(AlertState episode)
    {
        var wasActive = Active(episode.Alert.Node, episode.Alert.Kind) is not null;
        if (wasActive == episode.IsCleared)
            news.Add(episode);
        latest[KeyOf(episode)] = episode;
    }

    public void Forget(AlertState episode) => latest.Remove(KeyOf(episode));

    /// <summary>What has been raised or cleared since the last call.</summary>
    public List<AlertState> TakeNews() => Interlocked.Exchange(ref news, []);
}
