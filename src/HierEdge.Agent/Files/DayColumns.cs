namespace HierEdge.Agent.Files;

/// <summary>A table with a column for each day and a row for each interval. It is turned over, into one with a row for each day.</summary>
internal sealed record DayColumns(int HeaderLine)
{
    private const int MostCells = 1 << 20;

    /// <summary>Null if the table has another shape.</summary>
    public static DayColumns? Find(Sample sample)
    {
        var first = sample.Rows.FindIndex(IsInterval);
        return first > 0 && sample.Rows[first - 1] is { Width: > 2 } header && header.HasDateAt(1) && header.HasDateAt(2)
            && !Enumerable.Range(1, 2).Any(sample.Rows[first].HasDateAt)
                ? new DayColumns(header.Line)
                : null;
    }

    public void Turn(TextReader text, TextWriter turned, char separator, TableReport report)
    {
        List<SampleRow> rows = [];
        using var reader = new CellReader(text, separator, report);
        for (var cells = 0; reader.Read();)
        {
            if ((cells += reader.Count) > MostCells)
                throw report.Refuse("a table with a column for each day may have a million cells. Split it by time.");
            if (reader.Line < HeaderLine)
                turned.WriteLine(CsvText.Row(reader.ToArray(), separator));
            else
                rows.Add(new SampleRow(reader.Line, reader.ToArray()));
        }
        for (var column = 0; column < rows.Max(row => row.Width); column++)
            turned.WriteLine(CsvText.Row(rows.Select((row, index) => index + column == 0 ? "date" : row[column]), separator));
        report.Note("a column for each day. Below, the days count as lines and the intervals as columns.");
    }

    private static bool IsInterval(SampleRow row) => row.KindAt(0) is CellKind.Time or CellKind.TimeRange;
}
