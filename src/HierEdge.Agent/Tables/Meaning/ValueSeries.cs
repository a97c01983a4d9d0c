using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>One meter's numbers in a file: a value column within a group of rows.</summary>
/// <param name="Group">Its rows.</param>
/// <param name="ValueIndex">Its place among a row's values.</param>
/// <param name="Column">Its column.</param>
/// <param name="Name">What the file calls it.</param>
/// <param name="ColumnKind">What the file's words say of it.</param>
/// <param name="Trend">What its numbers say.</param>
internal sealed record ValueSeries(RowGroup Group, int ValueIndex, TableColumn Column, string Name, ColumnKind ColumnKind, ValueTrend Trend)
{
    public string Label => Name.Length > 0 ? TableReport.Quote(Name) : Column.Title.Length > 0 ? Column.Label : "the meter";

    /// <summary>Empty until it is named.</summary>
    public string Node { get; init; } = "";

    public ValueKind Kind { get; init; }

    public Unit Unit { get; init; } = Unit.Kwh;

    public static List<ValueSeries> AllIn(RowStatistics survey)
    {
        var (shape, groups) = (survey.Roles, survey.Reader.Groups.All);

        // A name that is the same in every row tells nothing apart, and is used only if there is no better.
        int[] names = [.. Enumerable.Range(0, shape.Names.Length)
            .Where(name => groups.Any(group => group.Names[name] != groups[0].Names[name]))];
        if (names.Length == 0 && shape.Names.Length > 0 && shape.Values.Length == 1)
            names = [0];

        // A unit column speaks for the numbers next to it and for other readings, not for a cost or an account number.
        var plain = Array.ConvertAll(shape.Values, column => ColumnKind.Of(column.Title, column.Detail));
        var measures = Enumerable.Range(0, plain.Length)
            .Count(index => plain[index].IsElectricity && survey.Groups.Exists(each => each.Trends[index].Count > 0));
        var besideUnit = measures > 0 ? null : shape.Values.MinBy(column => Math.Abs(column.Index + 0.1 - (shape.Unit?.Index ?? 0)));

        List<ValueSeries> all = [];
        foreach (var (group, surveyed) in groups.Zip(survey.Groups))
        {
            string[] own = [.. names.Select(name => group.Names[name]).Where(name => name.Length > 0)];
            string[] telling = [.. group.Names.Where(name => own.Contains(name) || Unit.Find(name) is ({ IsElectrical: true }, _))];
            foreach (var (index, column) in shape.Values.Index())
            {
                var hasUnit = group.Unit.Length > 0 && (column == besideUnit || plain[index] is { IsElectricity: true, Unit: null });
                var meaning = hasUnit ? ColumnKind.Of([.. telling, column.Title, column.Detail, $"({group.Unit})"])
                    : telling.Length > 0 && (plain[index].IsElectricity || shape.Values.Length == 1)
                        ? ColumnKind.Of([.. telling, column.Title, column.Detail])
                        : plain[index];
                meaning = hasUnit && Unit.Find($"({group.Unit})") is null ? meaning with { IsElectricity = false } : meaning;

                var title = column.Title.Length > 0 || shape.Values.Length == 1 ? column.Title : $"column{column.Index + 1}";
                var isAside = shape.Values.Length > 1 && (!meaning.IsElectricity || surveyed.Trends[index].Count == 0);
                var needsTitle = own.Length == 0 || measures > 1 || isAside;
                var name = string.Join('/', needsTitle ? own.Append(title) : own);
                all.Add(new ValueSeries(group, index, column, name, meaning, surveyed.Trends[index]));
            }
        }
        return all;
    }
}
