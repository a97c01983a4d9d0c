using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Calendars;

/// <summary>
/// Reads a plain table of a header and rows that start with a date. Titles above the table and totals below it are skipped.
/// </summary>
internal sealed class DatedRows
{
    private readonly TableText text;
    private readonly TableSample sample;
    private readonly TableOptions options;
    private readonly TableReport report;

    public DatedRows(TableText text, TableSample sample, TableOptions options, TableReport report)
    {
        this.text = text;
        this.sample = sample;
        this.options = options;
        this.report = report;
        var first = FirstRow(sample);
        Header = first > 0 && sample.Rows[first - 1].Width > 1
            ? sample.Rows[first - 1]
            : throw report.Refuse("no table was found. It needs a row of titles, and below it rows with a date and numbers.");
        var isText = Enumerable.Range(1, Header.Width - 1).ToLookup(column =>
            sample.Rows.Skip(first).Any(row => row.KindAt(column) != CellKind.Empty)
            && !sample.Rows.Skip(first).Any(row => NumberText.IsNumber(row[column])));
        Columns = [.. isText[false].Select(column => (column, CsvText.Restore(Header[column])))];
        if (isText.Contains(true))
        {
            report.Warn("columns that hold no numbers are left out: "
                + $"{TableReport.List(isText[true].Select(column => TableReport.Quote(Header[column])))}.");
        }
    }

    public SampleRow Header { get; }

    /// <summary>The columns of numbers.</summary>
    public (int Index, string Title)[] Columns { get; }

    /// <summary>
    /// The index in the sample of the first row that has a date and another cell. It is negative if there is no such row.
    /// </summary>
    public static int FirstRow(TableSample sample) =>
        sample.Rows.FindIndex(row => CalendarStamp.TryParse(row[0], out _) && row.Cells.Length > 1
            && sample.Rows.TakeWhile(above => above != row).Any(above => above.Width > 1));

    /// <summary>Each row's clock time and numbers, with NaN for a missing one. The next row overwrites the array.</summary>
    public IEnumerable<(int Line, DateTime Clock, int? OffsetMinutes, double[] Values)> Read(int[] columns)
    {
        var (order, mark) = FindConventions(columns);
        var values = new double[columns.Length];
        foreach (var (cells, stamp) in Cells())
        {
            var clock = stamp.Clock(order) is { } ticks && ticks < DateTime.MaxValue.Date.Ticks ? new DateTime(ticks) : throw NoDate(cells);
            foreach (var (place, column) in columns.Index())
            {
                if (NumberText.IsMissing(cells[column]))
                    values[place] = double.NaN;
                else if (!NumberText.TryParse(cells[column], mark, out values[place]))
                    throw report.Refuse(cells.Line, column + 1, $"{TableReport.Quote(cells[column])} is not a number. Correct it.");
            }
            if (!cells.IsEmptyFrom(Header.Width))
                throw report.Refuse(cells.Line, "this row has more cells than the header. Give every column a title.");
            yield return (cells.Line, clock, stamp.OffsetMinutes, values);
        }
    }

    private (DateOrder Order, char Mark) FindConventions(int[] columns)
    {
        var dates = new DateEvidence(mayBeMonths: true);
        var decimals = new DecimalEvidence();
        foreach (var (cells, stamp) in Cells())
        {
            dates.Add(stamp, cells[0], cells.Line);
            foreach (var column in columns)
                decimals.Add(cells[column], cells.Line);
        }
        return (
            options.Dates ?? dates.Decide(Header[0], report),
            options.DecimalMark ?? decimals.Decide(sample.Separator, dates.IsDotted, report));
    }

    private IEnumerable<(CellReader Cells, Stamp Stamp)> Cells()
    {
        using var cells = new CellReader(text.Rewind(), sample.Separator, report);
        while (cells.Read())
        {
            if (cells.Line <= Header.Line)
                continue;
            if (CalendarStamp.TryParse(cells[0], out var stamp))
                yield return (cells, stamp);
            else if (!cells.IsEmptyFrom(1) && !Keywords.Summary.AreIn(cells[0].ToString()))
                throw NoDate(cells);
        }
    }

    private InputException NoDate(CellReader cells) =>
        report.Refuse(cells.Line, $"{TableReport.Quote(cells[0])} is not a date. Write it as 2026, 2026-01 or 2026-01-31.");
}
