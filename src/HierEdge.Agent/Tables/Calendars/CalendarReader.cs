using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Calendars;

/// <summary>Reads tables of days, months or years, and the explanatory series that go with them.</summary>
internal static class CalendarReader
{
    private const int RowsToRecognise = 4;
    private const int MaxCells = 20_000_000;

    /// <summary>Whether the first rows each start with another year, month or midnight, and hold no times of day.</summary>
    public static bool Recognises(TableSample sample, TableOptions options)
    {
        var first = DatedRows.FirstRow(sample);
        var rows = sample.Rows.Skip(first).TakeWhile(row => !Keywords.Summary.AreIn(row[0]) && row.Cells.Length > 1)
            .Take(RowsToRecognise).ToList();

        // A year or a month always means a calendar table. A date that repeats, or is the only one, may have its time in another column.
        return first > 0 && rows.Count > 0
            && rows.TrueForAll(row => CalendarStamp.TryParse(row[0], out var stamp) && stamp.TimeTicks == 0)
            && rows.Exists(row => row.KindAt(1) is CellKind.Number or CellKind.Empty)
            && ((rows.Count > 1 && rows.DistinctBy(row => row[0]).Count() == rows.Count) || rows.TrueForAll(row => !row.HasDateAt(0)))
            && !HasHours(sample, rows[0].Line, options);
    }

    public static CalendarTable ReadHistory(TableText text, TableSample sample, TableOptions options, TableReport report)
    {
        var source = new DatedRows(text, sample, options, report);
        var chosen = new CalendarColumns(source, options, report);
        SortedList<DateOnly, double[]> rows = [];
        foreach (var (line, clock, _, values) in source.Read([.. chosen.Candidates.Select(series => series.Column.Index)]))
        {
            if (clock.TimeOfDay != TimeSpan.Zero)
                throw report.Refuse(line, "this row has a time of day, and the first rows have none. Give one row for each date.");
            if (!rows.TryAdd(DateOnly.FromDateTime(clock), [.. values]))
                throw report.Refuse(line, "an earlier row has the same date. Remove one of them.");
        }

        try
        {
            var frame = new CalendarTable(rows.Keys[0], StepOf(rows.Keys, report), [], []);
            var count = frame.RowOf(rows.Keys[^1]) + 1;
            if ((long)count * chosen.Candidates.Count > MaxCells || (count > 100 && count > 10 * rows.Count))
            {
                throw report.Refuse($"the dates run from {rows.Keys[0]:O} to {rows.Keys[^1]:O}, which is too long a time for this "
                    + "table. Check the first and the last date.");
            }
            var columns = chosen.Candidates.Select(_ => Enumerable.Repeat(double.NaN, count).ToArray()).ToArray();
            foreach (var (date, values) in rows)
            {
                for (var column = 0; column < columns.Length; column++)
                    columns[column][frame.RowOf(date)] = values[column];
            }
            if (rows.Keys.Any(date => frame.DateOf(frame.RowOf(date)) != date))
                report.Warn($"each row is read as the whole {CalendarStamp.Name(frame.Step)} that its date falls in.");

            // A reading that is dated late in its month or year closes it.
            var isLate = frame.Step != CalendarStep.Day
                && rows.Keys.All(date => frame.RowOf(date.AddDays(frame.Step == CalendarStep.Month ? 14 : 180)) > frame.RowOf(date));
            return chosen.Choose(frame, columns, readsAtEnd: options.Stamps is { } side ? side == StampSide.End : isLate);
        }
        catch (ArgumentException refusal)
        {
            throw report.Refuse(source.Header.Line, refusal.Message);
        }
    }

    /// <summary>Averages each column of a file over each row of the history, so that hourly weather can explain daily use.</summary>
    public static CalendarTable ReadExplanatory(string path, CalendarTable history, TableOptions options, Action<string> note)
    {
        using var report = new TableReport(path, note);
        using var text = TableText.Open(path, Stream.Null, new TableOptions(), report);
        var source = new DatedRows(text, TableSample.Take(text, report), options, report);
        if ((long)source.Columns.Length * history.Rows > MaxCells)
            throw report.Refuse("the file has too many columns for such a long history. Remove some columns.");
        var sums = Array.ConvertAll(source.Columns, _ => new (double Sum, int Count)[history.Rows]);
        foreach (var (_, clock, offset, values) in source.Read([.. source.Columns.Select(column => column.Index)]))
        {
            var local = offset is { } minutes && clock.Year is > 1 and < 9999
                ? TimeZoneInfo.ConvertTimeFromUtc(clock.AddMinutes(-minutes), options.TimeZone)
                : clock;
            var row = history.RowOf(DateOnly.FromDateTime(local));
            for (var column = 0; column < values.Length && row >= 0 && row < history.Rows; column++)
            {
                if (!double.IsNaN(values[column]))
                    sums[column][row] = (sums[column][row].Sum + values[column], sums[column][row].Count + 1);
            }
        }

        string[] names = [.. source.Columns.Select(column => column.Title)];
        foreach (var (name, column) in names.Zip(sums))
        {
            if (column.Count(row => row.Count > 0) is var known && 2 * known < history.Rows)
            {
                report.Warn($"{TableReport.Quote(name)} covers only {known} of {CalendarStamp.InWords(history.Rows, history.Step)}. "
                    + $"Give it a value for each {CalendarStamp.Name(history.Step)}.");
            }
        }
        return names.Distinct().Count() == sums.Length
            ? new(history.Start, history.Step, names, [.. sums.Select(rows => Array.ConvertAll(rows, row => row.Sum / row.Count))])
            : throw report.Refuse("two columns have the same title. Rename one of them.");
    }

    /// <summary>
    /// Finds whether the rows are days, months or years. No two dates may share a step, and some must be in consecutive steps.
    /// </summary>
    private static CalendarStep StepOf(IList<DateOnly> dates, TableReport report)
    {
        if (dates.Count == 1)
            throw report.Refuse("one row is too few to forecast from. Add rows for earlier dates.");
        var pairs = dates.Zip(dates.Skip(1)).ToList();
        var minDays = pairs.Select(pair => pair.Second.DayNumber - pair.First.DayNumber).DefaultIfEmpty().Min();
        var step = minDays >= 330 ? CalendarStep.Year : minDays >= 20 ? CalendarStep.Month : CalendarStep.Day;
        var frame = new CalendarTable(dates[0], step, [], []);
        return pairs.Select(pair => frame.RowOf(pair.Second) - frame.RowOf(pair.First)).DefaultIfEmpty().Min() == 1
            ? step
            : throw report.Refuse("the rows are not a day, a month or a year apart. Give one row for each day, calendar month or year.");
    }

    /// <summary>Whether the times of day are in other columns, or the first dates were only details above a table of hours.</summary>
    private static bool HasHours(TableSample sample, int firstLine, TableOptions options)
    {
        using var silent = new TableReport("", _ => { });
        try
        {
            var roles = ColumnRoles.Find(new TableLayout(sample, silent), options, silent);
            return roles.Layout.DateColumn > 0
                || (roles.Layout.Rows[0].HasDateAt(0) && (roles.Time.Slots is not null || roles.Layout.FirstLine > firstLine));
        }
        catch (InputException)
        {
            // The file cannot be read as hours, so it is left to the calendar reader.
            return false;
        }
    }
}
