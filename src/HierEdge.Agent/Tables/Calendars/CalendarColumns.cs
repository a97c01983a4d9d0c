using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Calendars;

/// <summary>Chooses the columns of a daily, monthly or yearly table that are forecast, and names their nodes.</summary>
internal static class CalendarColumns
{
    public static (int Index, string Node)[] Choose(DatedRows rows, TableOptions options, TableReport report)
    {
        var chosen = options.Columns.Count > 0 ? NamedByUser(rows, options, report) : WithoutCosts(rows, report);
        if (chosen.Length == 0)
            throw report.Refuse(rows.Header.Line, "no column other than the date holds numbers. Add a column for each meter.");
        if (chosen.Where(column => column.Title != column.Node).ToList() is [_, ..] renamed)
            report.Note($"columns are read as nodes: {TableReport.List(renamed.Select(name => $"'{name.Title}' as {name.Node}"))}.");
        return [.. chosen.Select(column => (column.Index, column.Node))];
    }

    private static (int Index, string Title, string Node)[] NamedByUser(DatedRows rows, TableOptions options, TableReport report) =>
    [
        .. options.Columns.Select(pick =>
            Array.Find(rows.Columns, column => column.Title.Equals(pick.Header, StringComparison.OrdinalIgnoreCase)
                || pick.Header == $"{column.Index + 1}") is ( > 0 and var index, var title)
                ? (index, title, pick.Node ?? NodePath.Normalize(title))
                : throw report.Refuse($"--column: the file has no column {TableReport.Quote(pick.Header)}. Choose from "
                    + $"{TableReport.List(rows.Columns.Select(column => TableReport.Quote(column.Title)))}, or give a column's number.")),
    ];

    /// <summary>Leaves costs out, and makes a column of totals the root, because neither may be added to the other columns.</summary>
    private static (int Index, string Title, string Node)[] WithoutCosts(DatedRows rows, TableReport report)
    {
        var isCost = rows.Columns.ToLookup(column =>
            !column.Title.Contains('/') && (Keywords.Money.AreIn(column.Title) || column.Title.AsSpan().ContainsAny("€$£")));
        var kept = isCost.Count == 2 ? [.. isCost[false]] : rows.Columns;
        if (isCost.Count == 2)
        {
            report.Warn("these columns are left out, because they seem to be costs: "
                + $"{TableReport.List(isCost[true].Select(column => TableReport.Quote(column.Title)))}. "
                + "To read one, name it with --column.");
        }
        return [.. kept.Select(column => (column.Index, column.Title,
            kept.Length > 1 && NodeNames.IsTotal(column.Title) ? NodePath.Root : NodePath.Normalize(column.Title)))];
    }
}
