using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

internal static class ForecastNotes
{
    private const int MaxNodesNamed = 3;

    /// <summary>A forecast's notes as lines for people: a note that many nodes share takes one line.</summary>
    public static IEnumerable<string> Fold(HierarchyForecast forecast) => Fold(forecast.Notes, forecast.Nodes);

    public static IEnumerable<string> Fold(IReadOnlyList<string> notes, IReadOnlyList<NodeForecast> all) => notes.Concat(
        from node in all
        from note in node.Notes.Distinct()
        group node.Node by note into nodes
        select $"{ListNodes([.. nodes], all.Count)}: {nodes.Key}");

    private static string ListNodes(string[] nodes, int nodeCount) =>
        nodes.Length <= MaxNodesNamed ? string.Join(", ", nodes)
        : nodes.Length == nodeCount ? $"all {nodeCount} nodes"
        : $"{string.Join(", ", nodes[..MaxNodesNamed])} and {nodes.Length - MaxNodesNamed} more";
}
