using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

internal static class ForecastNotes
{
    private const int NodesNamed = 3;

    /// <summary>A forecast's notes as lines for people: a note that many nodes share takes one line.</summary>
    public static IEnumerable<string> Fold(HierarchyForecast forecast) => Fold(forecast.Notes, forecast.Nodes);

    public static IEnumerable<string> Fold(IReadOnlyList<string> notes, IReadOnlyList<NodeForecast> all) => notes.Concat(
        from node in all
        from note in node.Notes.Distinct()
        group node.Node by note into nodes
        select $"{Name([.. nodes], all.Count)}: {nodes.Key}");

    private static string Name(string[] nodes, int nodesInAll) =>
        nodes.Length <= NodesNamed ? string.Join(", ", nodes)
        : nodes.Length == nodesInAll ? $"all {nodesInAll} nodes"
        : $"{string.Join(", ", nodes[..NodesNamed])} and {nodes.Length - NodesNamed} more";
}
