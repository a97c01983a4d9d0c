using HierEdge.Forecasting;

namespace HierEdge.Agent.Forecasts;

/// <summary>The agent's latest forecast. Every output gives the same one, with the same notes.</summary>
/// <param name="Forecast">The figures.</param>
/// <param name="Issued">When it was made, by the site's clock.</param>
/// <param name="IssuedSinceBoot">The same moment on the monotonic clock.</param>
/// <param name="SiteNotes">What the agent adds to the notes of every node.</param>
internal sealed record IssuedForecast(
    HierarchyForecast Forecast, DateTimeOffset Issued, TimeSpan IssuedSinceBoot, IReadOnlyList<string> SiteNotes)
{
    public const string SimulatedNote = "This node is a simulated meter or includes one, so its figures are not real.";

    public bool IsClockTrusted { get; init; } = true;

    public IReadOnlySet<string> SimulatedNodes { get; init; } = new HashSet<string>();

    public NodeForecast? Of(string node) => Forecast.Hierarchy.IndexOf(node) is >= 0 and var index ? Forecast.Nodes[index] : null;

    public IEnumerable<string> NotesOf(NodeForecast node) =>
        node.Notes.Concat(Forecast.Notes).Concat(SiteNotes).Concat(SimulatedNodes.Contains(node.Node) ? [SimulatedNote] : []);
}

/// <summary>The forecast's line in <c>status</c> and <c>health</c>.</summary>
internal sealed record ForecastStatus(DateTimeOffset? Issued, string? Model, string? Reconcile, string? Problem)
{
    /// <summary>What holds for the whole site, such as why a learned model is not in use.</summary>
    public string[]? Notes { get; init; } = [];
}
