using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>
/// Carries the marks of estimated hours through a canonical table. The column <c>hvac:estimated</c> holds 1 for each estimated hour of
/// <c>hvac</c>. No node has such a name, because a path has no colon.
/// </summary>
internal static class EstimateColumns
{
    private const string Suffix = ":estimated";

    public static bool IsOne(string title) => title.EndsWith(Suffix, StringComparison.Ordinal);

    /// <summary>Adds a column of marks for each node that has an estimated hour.</summary>
    public static HourlyTable Append(HourlyTable table) => Append(table, column => table.Estimated(column).Contains(true));

    /// <summary>Adds a column of marks for each chosen column.</summary>
    public static HourlyTable Append(HourlyTable table, Func<int, bool> isMarked)
    {
        var all = table.Columns.Index().ToList();
        var marked = all.FindAll(column => isMarked(column.Index));
        return new HourlyTable(
            table.Start,
            [.. table.Columns, .. marked.Select(column => column.Item + Suffix)],
            [
                .. all.Select(column => table[column.Index].ToArray()),
                .. marked.Select(column => Array.ConvertAll(table.Estimated(column.Index).ToArray(), mark => mark ? 1.0 : 0)),
            ]);
    }

    /// <summary>The marks of the chosen meters, each named after its meter's node, which the user may have changed.</summary>
    public static List<ValueSeries> Of(List<ValueSeries> meters, RowStatistics statistics, TableReport report)
    {
        if (!CanonicalForm.HasCanonicalHours(statistics))
            return [];
        var byTitle = ValueSeries.AllIn(statistics).Where(each => IsOne(each.Column.Title)).ToLookup(each => each.Column.Title);
        List<ValueSeries> marks = [.. meters.SelectMany(meter =>
            byTitle[meter.Column.Title + Suffix].Select(each => each with { Node = meter.Node + Suffix }))];
        marks.ForEach(each => MeterChoice.CheckCells(each, statistics.Roles, report));
        return marks;
    }

    /// <summary>Turns the columns of marks back into marks.</summary>
    public static HourlyTable Absorb(HourlyTable table)
    {
        var marks = table.Columns.Index().Where(column => IsOne(column.Item)).ToDictionary(column => column.Item, column => column.Index);
        if (marks.Count == 0)
            return table;
        var meters = table.Columns.Index().Where(column => !IsOne(column.Item)).ToList();
        return new HourlyTable(
            table.Start,
            [.. meters.Select(meter => meter.Item)],
            [.. meters.Select(meter => table[meter.Index].ToArray())],
            [
                .. meters.Select(meter => marks.TryGetValue(meter.Item + Suffix, out var column)
                    ? Array.ConvertAll(table[column].ToArray(), mark => mark > 0)
                    : table.Estimated(meter.Index).ToArray()),
            ]);
    }
}
