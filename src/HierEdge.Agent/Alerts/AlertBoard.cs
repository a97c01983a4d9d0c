namespace HierEdge.Agent.Alerts;

/// <summary>The latest alert of each node and kind, active or cleared, which is what the retained topics hold.</summary>
internal sealed class AlertBoard(IEnumerable<AlertState> saved)
{
    private readonly Dictionary<(string Node, AlertKind Kind), AlertState> latest = saved.ToDictionary(KeyOf);
    private List<AlertState> changes = [];

    public IEnumerable<AlertState> All => latest.Values;

    public static (string Node, AlertKind Kind) KeyOf(AlertState state) => (state.Alert.Node, state.Alert.Kind);

    /// <summary>The oldest first.</summary>
    public static Alert[] ActiveAmong(IEnumerable<AlertState> states) =>
        [.. states.Where(state => !state.IsCleared).Select(state => state.Alert).OrderBy(alert => alert.Since)];

    public AlertState? Latest(string node, AlertKind kind) => latest.GetValueOrDefault((node, kind));

    public AlertState? Active(string node, AlertKind kind) => Latest(node, kind) is { IsCleared: false } state ? state : null;

    /// <summary>Raises, updates or clears an alert. Only raising and clearing count as changes.</summary>
    public void Put(AlertState state)
    {
        var wasActive = Active(state.Alert.Node, state.Alert.Kind) is not null;
        if (wasActive == state.IsCleared)
            changes.Add(state);
        latest[KeyOf(state)] = state;
    }

    public void Forget(AlertState state) => latest.Remove(KeyOf(state));

    /// <summary>What has been raised or cleared since the last call.</summary>
    public List<AlertState> TakeChanges() => Interlocked.Exchange(ref changes, []);
}
