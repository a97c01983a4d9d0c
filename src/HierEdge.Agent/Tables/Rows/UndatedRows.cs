using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Rows with no timestamp. Totals, remarks and a repeated header are passed over; a row of data is refused.</summary>
internal sealed class UndatedRows(ColumnRoles shape, TableReport report)
{
    private InputException? ifDataFollows;
    private (int Line, string Text) first;
    private int count;

    public void Add(CellReader cells, int stampColumn)
    {
        var header = shape.Layout.Header;
        var dateColumn = shape.Layout.DateColumn;
        if (header is not null && header[dateColumn].Length > 0 && cells[dateColumn].SequenceEqual(header[dateColumn]))
        {
            if (!cells.ToArray().Take(header.Width).SequenceEqual(header.Cells.Take(header.Width)))
                ifDataFollows ??= report.Refuse(cells.Line, "a second table starts here, with other columns. Give each its own file.");
        }
        else if (NamesAnotherMeter(cells))
        {
            ifDataFollows ??= report.Refuse(cells.Line, "another meter's readings seem to start here. Give each its own file.");
        }
        else if (HasNumber(cells) && !IsSummary(cells))
        {
            ifDataFollows ??= NotAStamp(cells, stampColumn);
            if (cells[stampColumn] is [>= '0' and <= '9', ..] || cells[dateColumn] is [>= '0' and <= '9', ..])
                throw ifDataFollows;
        }
        if (count++ == 0)
            first = (cells.Line, TableReport.Quote(string.Join(' ', cells.ToArray().Where(cell => cell.Length > 0).Take(5))));
    }

    /// <summary>Below the table anything may stand, so a doubtful row is refused only when more data comes.</summary>
    public void DataFollows()
    {
        if (ifDataFollows is not null)
            throw ifDataFollows;
    }

    public InputException NotAStamp(CellReader cells, int column) => report.Refuse(cells.Line, column + 1,
        $"{TableReport.Quote(cells[column])} is not a timestamp like the others. Correct or remove the row.");

    public void Note()
    {
        if (count > 0)
            report.Note(first.Line, $"{first.Text} has no timestamp and is left out{(count > 1 ? $" ({count} such rows)" : "")}.");
    }

    /// <summary>A line such as "Meter: Lights" that is unlike those above the table.</summary>
    private bool NamesAnotherMeter(CellReader cells) =>
        shape.Names.Length == 0 && Keywords.Split(cells[0].ToString()) is [var word, ..] && Keywords.Name.Has(word)
        && shape.Layout.Preamble.FindAll(row => Keywords.Split(row[0]).FirstOrDefault() == word) is [_, ..] alike
        && !alike.Exists(row => cells[0].SequenceEqual(row[0]) && cells[1].SequenceEqual(row[1]));

    private bool HasNumber(CellReader cells) => shape.Values.Any(column => NumberText.IsNumber(column.Number(cells[column.Index])));

    private static bool IsSummary(CellReader cells) =>
        Enumerable.Range(0, Math.Min(cells.Count, 8)).Any(column => Keywords.Summary.AreIn(cells[column].ToString()));
}
