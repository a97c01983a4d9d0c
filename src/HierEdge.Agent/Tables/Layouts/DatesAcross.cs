using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>
/// A table whose dates run across the top, with a row for each interval of the day or for each meter. It is transposed before it is read.
/// </summary>
internal sealed record DatesAcross(int HeaderLine)
{
    private const int MaxCells = 1 << 20;
    private const int MaxRowsAbove = 50;

    /// <summary>Returns null if the dates do not run across the top.</summary>
    public static DatesAcross? Find(TableSample sample)
    {
        var header = sample.Rows.Take(MaxRowsAbove).ToList().FindIndex(row => !IsDate(row[0]) && IsDate(row[1]) && IsDate(row[2]));
        return header >= 0 && header + 1 < sample.Rows.Count && sample.Rows.Skip(header + 1).All(IsLabelAndNumbers)
            ? new DatesAcross(sample.Rows[header].Line)
            : null;
    }

    public void Transpose(TextReader text, TextWriter transposed, char separator, TableReport report)
    {
        List<SampleRow> rows = [];
        using var reader = new CellReader(text, separator, report);
        for (var cells = 0; reader.Read();)
        {
            if ((cells += reader.Count) > MaxCells)
                throw report.Refuse("the table has dates across the top and over a million cells. Split it into shorter times.");
            if (reader.Line < HeaderLine)
                transposed.WriteLine(CsvText.Row(reader.ToArray(), separator));
            else
                rows.Add(new SampleRow(reader.Line, reader.ToArray()));
        }
        for (var column = 0; column < rows.Max(row => row.Width); column++)
            transposed.WriteLine(CsvText.Row(rows.Select((row, index) => index + column == 0 ? "date" : row[column]), separator));

        // This is never folded, because the line numbers in the other warnings cannot be understood without it.
        report.Warn("the dates run across the top, so rows and columns are swapped. In these messages, a line is a column of the file.");
    }

    private static bool IsDate(string cell) => CalendarStamp.TryParse(cell, out _);

    private static bool IsLabelAndNumbers(SampleRow row) =>
        row.KindAt(0) is CellKind.Text or CellKind.Time or CellKind.TimeRange && !IsDate(row[0])
        && Enumerable.Range(1, Math.Max(0, row.Width - 1)).All(column => row.KindAt(column) is CellKind.Number or CellKind.Empty);
}
