using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Finds the series that <c>--column</c> names, and writes the <c>--column</c> options that name given series.</summary>
internal sealed class ColumnPicks(List<ValueSeries> all, TableOptions options, TableReport report)
{
    /// <summary>Nobody checks a longer command than this, and each of its options is found by a search of all the series.</summary>
    private const int MaxColumnsInHint = 60;
    private const int MaxChoices = 6;

    public List<ValueSeries> NamedByUser() => [.. options.Columns.SelectMany(pick =>
    {
        var found = Matching(pick.Header)
            ?? throw report.Refuse($"--column: the file has no column {TableReport.Quote(pick.Header)}. "
                + $"Choose from {TableReport.List(all.Select(series => series.Label))}, or give a column's number.");
        return found.Count == 1 || pick.Node is null
            ? found.Select(series => series with { Node = pick.Node ?? "" })
            : throw report.Refuse($"--column: {TableReport.Quote(pick.Header)} matches {found.Count} columns: "
                + $"{TableReport.List(found.Select(series => series.Label))}. Name one of them.").With(EachInPlaceOf(pick, found));
    }).DistinctBy(series => (series.Group, series.ValueIndex, series.Node))];

    /// <summary>The text with which <c>--column</c> picks this series and no other.</summary>
    public string HeaderOf(ValueSeries series)
    {
        string[] headers = [series.Name, NodeNames.Of(series), $"{series.Column.Index + 1}", NumberAmongRows(series)];
        return headers.Select(header => header.Trim()).First(header => header == headers[^1]
            || (header is [not ('-' or '@'), ..] && !header.Any(char.IsControl) && !header.Contains('=')
                && Matching(header) is [var only] && only.IsSameAs(series)));
    }

    /// <summary>The choice that reads just these series, each under its node if it has one. There is none for very many series.</summary>
    public IEnumerable<Choice> Reading(string meaning, IReadOnlyCollection<ValueSeries> series) => series.Count is 0 or > MaxColumnsInHint
        ? []
        : [new Choice(meaning, [.. series.SelectMany(each => Option(HeaderOf(each), each.Node))])];

    /// <summary>A choice for each series. One that is mostly empty beside the others would give no whole hour, so it gets none.</summary>
    public IEnumerable<Choice> EachOf(List<ValueSeries> rivals, List<ValueSeries> besides) => Fullest(rivals)
        .SelectMany(series => Reading($"To read {series.LabelWithNumber}", [.. besides, series]));

    private static IEnumerable<ValueSeries> Fullest(List<ValueSeries> rivals) => rivals.Max(series => series.Trend.Count) is var most
        ? rivals.Where(series => 2 * series.Trend.Count > most).Take(MaxChoices)
        : [];

    private static string[] Option(string header, string? node) => ["--column", string.IsNullOrEmpty(node) ? header : $"{header}={node}"];

    /// <summary>Tells apart series whose names are the same: 3.2 is column 3 in the second group of rows.</summary>
    private static string NumberAmongRows(ValueSeries series) => $"{series.Column.Index + 1}.{series.Group.Index + 1}";

    private IEnumerable<Choice> EachInPlaceOf((string Header, string? Node) pick, List<ValueSeries> found) =>
        Fullest(found).Select(series => new Choice(
            $"To read {series.LabelWithNumber}",
            [.. options.Columns.SelectMany(each => Option(each == pick ? HeaderOf(series) : each.Header, each.Node))]));

    private List<ValueSeries>? Matching(string header)
    {
        var tidy = NameText.Normalize(header);
        bool Is(string text) => text.Equals(tidy, StringComparison.OrdinalIgnoreCase);
        Predicate<ValueSeries>[] matchers =
        [
            series => series.Name == header,
            series => Is(series.Name) || Is(NodeNames.Of(series)) || Is(series.Column.Title),
            series => series.Group.Names.Any(Is) && (series.ColumnKind.IsElectricity || series.Group.BadCells.Length == 1),
            series => Is($"{series.Column.Index + 1}") || Is(NumberAmongRows(series)),
            series => Is(NameText.Normalize(NodeNames.WithoutUnit(series.Name))),
        ];
        return matchers.Select(all.FindAll).FirstOrDefault(matches => matches.Count > 0);
    }
}
