using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Turns what a file calls its meters into node paths.</summary>
internal static class NodeNames
{
    private const int MaxNotes = 20;

    /// <summary>A name that is already a node path is kept. Any other name loses its unit, because the result is always in kWh.</summary>
    public static string Of(ValueSeries series) =>
        NodePath.Normalize(NodePath.IsValid(series.Name) ? series.Name : WithoutUnit(series.Name));

    public static string WithoutUnit(string name) => Unit.Find(name) is ({ IsElectrical: true }, var place)
        ? Unit.Without(name, place).Replace("( )", "").Replace("[ ]", "").Trim(' ', '_', '-', '.', ',')
        : name;

    public static bool IsTotal(string name) => Keywords.Split(name) is [var word] && Keywords.Total.Has(word) && !char.IsDigit(word[^1]);

    public static List<ValueSeries> Assign(
        List<ValueSeries> chosen, RowStatistics statistics, TableOptions options, bool isCanonical, ColumnPicks picks, TableReport report)
    {
        var line = statistics.Roles.Layout.Header?.Line ?? statistics.Roles.Layout.FirstLine;
        var uses = chosen.Where(series => series.Node.Length == 0).CountBy(Of).ToDictionary();
        var taken = chosen.Where(series => series.Node.Length > 0).DistinctBy(series => series.Node).ToDictionary(series => series.Node);
        List<ValueSeries> named = [];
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
                {
                    var rivals = chosen.FindAll(other => other == taken[node] || Of(other) == Of(series));
                    throw RefuseSameNode(taken[node], series, node, line, report).With(ChoicesAmong(rivals, chosen, Of(series), picks));
                }
                if (node != series.Name)
                {
                    notes.Add(series.Name.Length > 0
                        ? $"column {series.Label} is read as node {node}."
                        : $"the meter has no name in the file, so it is read as node {node}.");
                }
            }
            named.Add(series with { Node = node });
        }
        CheckHierarchy([.. named.Select(series => series.Node).Distinct()], line, options, report);
        notes.Take(MaxNotes).ToList().ForEach(report.Note);
        if (notes.Count > MaxNotes)
            report.Note($"{notes.Count - MaxNotes} more columns are renamed in the same way.");
        return named;
    }

    private static InputException RefuseSameNode(ValueSeries first, ValueSeries second, string node, int line, TableReport report) =>
        first.Column.Index == second.Column.Index
            ? report.Refuse($"{first.Label} and {second.Label} would both become node {node}. "
                + "Rename one of them, in the file or with --column.")
            : report.Refuse(line, second.Column.Index + 1,
                $"column {first.Column.Index + 1} is already node {node}. Rename one of the two columns, or choose with --column.");

    /// <summary>The choices between series that would become one node: each alone, or all under numbered nodes.</summary>
    private static IEnumerable<Choice> ChoicesAmong(List<ValueSeries> rivals, List<ValueSeries> chosen, string node, ColumnPicks picks)
    {
        var besides = chosen.Except(rivals).ToList();
        var numbered = rivals.Select((series, index) => series with { Node = $"{node}_{index + 1}" });
        return [.. picks.EachOf(rivals, besides), .. picks.Reading("To read them as different meters", [.. besides, .. numbered])];
    }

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
