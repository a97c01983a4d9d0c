using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Handles rows that have no timestamp. Totals, remarks and a repeated header are skipped, and a row of data is refused.</summary>
internal sealed class UndatedRows(ColumnRoles roles, TableReport report)
{
    private InputException? pendingRefusal;
    private (int Line, string Text) first;
    private int count;

    public void Add(CellReader cells, int stampColumn)
    {
        var header = roles.Layout.Header;
        var dateColumn = roles.Layout.DateColumn;
        if (header is not null && header[dateColumn].Length > 0 && cells[dateColumn].SequenceEqual(header[dateColumn]))
        {
            if (!cells.ToArray().Take(header.Width).SequenceEqual(header.Cells.Take(header.Width)))
                pendingRefusal ??= report.Refuse(cells.Line, "a second table with other columns starts here. Put it in its own file.");
        }
        else if (NamesAnotherMeter(cells))
        {
            pendingRefusal ??= report.Refuse(cells.Line, "another meter's readings seem to start here. Put them in their own file.");
        }
        else if (HasNumber(cells) && !IsSummary(cells))
        {
            pendingRefusal ??= NotAStamp(cells, stampColumn);
            if (cells[stampColumn] is [>= '0' and <= '9', ..] || cells[dateColumn] is [>= '0' and <= '9', ..])
                throw pendingRefusal;
        }
        if (count++ == 0)
            first = (cells.Line, TableReport.Quote(string.Join(' ', cells.ToArray().Where(cell => cell.Length > 0).Take(5))));
    }

    /// <summary>
    /// Called for each row of data. Any text may stand below a table, so a doubtful row is refused only when more data follows it.
    /// </summary>
    public void RefuseIfPending()
    {
        if (pendingRefusal is not null)
            throw pendingRefusal;
    }

    public InputException NotAStamp(CellReader cells, int column) => report.Refuse(cells.Line, column + 1,
        $"{TableReport.Quote(cells[column])} is not a timestamp like the others. Correct or remove the row.");

    public void Warn()
    {
        if (count > 0)
        {
            report.Warn(first.Line, $"the row {first.Text} has no timestamp and is left out."
                + (count > 1 ? $" The file has {count} such rows." : ""));
        }
    }

    /// <summary>Whether a line such as "Meter: Lights" names another meter than the lines above the table do.</summary>
    private bool NamesAnotherMeter(CellReader cells) =>
        roles.Names.Length == 0 && Keywords.Split(cells[0].ToString()) is [var word, ..] && Keywords.Name.Has(word)
        && roles.Layout.Preamble.FindAll(row => Keywords.Split(row[0]).FirstOrDefault() == word) is [_, ..] alike
        && !alike.Exists(row => cells[0].SequenceEqual(row[0]) && cells[1].SequenceEqual(row[1]));

    private bool HasNumber(CellReader cells) => roles.Values.Any(column => NumberText.IsNumber(column.Number(cells[column.Index])));

    private static bool IsSummary(CellReader cells) =>
        Enumerable.Range(0, Math.Min(cells.Count, 8)).Any(column => Keywords.Summary.AreIn(cells[column].ToString()));
}
