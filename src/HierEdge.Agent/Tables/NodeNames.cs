using HierEdge.Agent.Platform;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables;

/// <summary>Turns what a file calls its meters into node paths.</summary>
internal static class NodeNames
{
    private const int MostNotes = 20;

    /// <summary>A name that is a path already stays. Any other loses its unit, since the result is kWh whatever it was.</summary>
    public static string Of(Series series)
    {
        var name = series.Name;
        if (!NodePath.IsValid(name) && Unit.Find(name) is ({ IsElectrical: true }, var place))
            name = Unit.Without(name, place).Trim(' ', '_', '-', '.');
        return NodePath.Normalize(name);
    }

    public static bool IsTotal(string name) => Words.Split(name) is [var word] && Words.Total.Has(word) && !char.IsDigit(word[^1]);

    public static List<Series> Give(List<Series> chosen, RowStatistics survey, TableOptions options, bool isCanonical, TableReport report)
    {
        var line = survey.Shape.Layout.Header?.Line ?? survey.Shape.Layout.FirstLine;
        var uses = chosen.Where(series => series.Node.Length == 0).CountBy(Of).ToDictionary();
        var taken = chosen.Where(series => series.Node.Length > 0).DistinctBy(series => series.Node).ToDictionary(series => series.Node);
        List<Series> named = [];
        List<string> notes = [];
        foreach (var series in chosen)
        {
            var node = series.Node;
            if (node.Length == 0)
            {
                node = uses[Of(series)] == 1 ? Of(series) : NodePath.Normalize($"{series.Name} {series.Group.Unit} {series.Column.Detail}");

                // A column of totals beside its parts must not be added to them.
                if (!isCanonical && chosen.Count > 1 && IsTotal(node))
                    node = NodePath.Root;
                if (!taken.TryAdd(node, series))
                    throw Clash(taken[node], series, node, line, report);
                if (node != series.Name)
                    notes.Add($"{(series.Name.Length > 0 ? "column " : "")}{series.Label} is read as node {node}.");
            }
            named.Add(series with { Node = node });
        }
        CheckHierarchy([.. named.Select(series => series.Node).Distinct()], line, options, report);
        notes.Take(MostNotes).ToList().ForEach(report.Note);
        if (notes.Count > MostNotes)
            report.Note($"{notes.Count - MostNotes} more columns are renamed in the same way.");
        return named;
    }

    private static InputException Clash(Series first, Series second, string node, int line, TableReport report) =>
        first.Column == second.Column
            ? report.Refuse($"{first.Label} and {second.Label} would both be {node}. Rename one of them, in the file or with --column.")
            : report.Refuse(line, second.Column.Index + 1, $"column {first.Column.Index + 1} is already {node}. "
                + $"Rename one of them, or pick by number, as in --column {second.Column.Index + 1}=NODE.");

    private static void CheckHierarchy(string[] nodes, int line, TableOptions options, TableReport report)
    {
        try
        {
            _ = options.ListsEveryNode ? Hierarchy.FromNodes(nodes) : Hierarchy.FromMeters(nodes);
        }
        catch (ArgumentException refusal)
        {
            throw report.Refuse(line, refusal.Message);
        }
    }
}
