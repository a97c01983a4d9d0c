using System.Globalization;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>
/// Times given as plain numbers: a column each for year, month, day, hour and minute, or 1430 beside a date. They are rewritten as
/// dates and times of day, in the same lines and columns, so that the rest of the reader need not know them.
/// </summary>
internal sealed record SplitStamps(int HeaderLine, int Year, int Month, int Day, int Hour, int Minute, int ClockDigits)
{
    private const int Absent = -1;
    private const int MaxRowsAbove = 50;

    private static readonly Keywords Years = new("year yr yyyy jahr annee anno ano jaar");
    private static readonly Keywords Minutes = new("minute minutes min mi minuto minuut");
    private static readonly Keywords Clocks = new("time hhmm hour zeit uhrzeit heure ora hora tijd");

    /// <summary>Returns null if the table has no such columns.</summary>
    public static SplitStamps? Find(TableSample sample) => sample.Rows.Take(MaxRowsAbove)
        .Select((header, index) => FindUnder(header, sample.Rows.Skip(index + 1))).FirstOrDefault(found => found is not null);

    public void Join(TextReader text, TextWriter joined, char separator, TableReport report)
    {
        using var reader = new CellReader(text, separator, report);
        for (var line = 1; reader.Read();)
        {
            var cells = reader.ToArray();
            if (reader.Line == HeaderLine)
                JoinTitles(cells);
            else if (reader.Line > HeaderLine)
                JoinNumbers(cells);
            for (; line < reader.Line; line++)
                joined.Write('\n');
            joined.Write(CsvText.Row(cells, separator));
        }
    }

    private static SplitStamps? FindUnder(SampleRow header, IEnumerable<SampleRow> below)
    {
        if (header.Width < 3 || header.Cells.Any(cell => NumberText.IsNumber(cell) && header.KindAt(0) != CellKind.Text))
            return null;
        SampleRow[] rows = [.. below.Where(row => row.Cells.Any(cell => NumberText.IsNumber(cell)))];
        IEnumerable<int?> Numbers(int column) => rows.Select(row => WholeNumber(row[column]));

        // A few rows need not fit. They may be totals or mistakes, which the row reader handles later.
        int Titled(Keywords words, Func<int, bool> fits) => Enumerable.Range(0, Math.Min(header.Width, 20)).FirstOrDefault(
            column => Keywords.Split(header[column]) is [var word] && words.Has(word) && !char.IsDigit(word[^1])
                && Numbers(column).Count(number => number is { } whole && fits(whole)) > 0.9 * rows.Length - (rows.Length > 3 ? 1 : 0),
            Absent);
        bool Has(params CellKind[] kinds) =>
            2 * rows.Count(row => Enumerable.Range(0, Math.Min(row.Width, 50)).Any(column => kinds.Contains(row.KindAt(column))))
                > rows.Length;

        var year = Titled(Years, number => number is >= 1900 and < 2200);
        var month = Titled(Keywords.Months, number => number is >= 1 and <= 12);
        var day = Titled(Keywords.Days, number => number is >= 1 and <= 31);
        var hour = Titled(Keywords.Hour, number => number <= 24);
        var minute = Titled(Minutes, number => number < 60);
        var digits = Titled(Clocks, number => number <= 2400 && number % 100 < 60);
        var joinsDate = year != Absent && month != Absent && day != Absent && !Has(CellKind.Date, CellKind.DateTime, CellKind.Period);
        var joinsTime = hour != Absent && minute != Absent;
        var hasDigits = !joinsTime && digits != Absent && Numbers(digits).Any(number => number >= 100);
        if ((joinsTime || hasDigits) && Has(CellKind.DateTime, CellKind.Period, CellKind.Time, CellKind.TimeRange))
        {
            joinsTime = false;
            hasDigits = false;
        }
        return joinsDate || joinsTime || hasDigits
            ? new(header.Line, joinsDate ? year : Absent, month, day, joinsTime ? hour : Absent, minute, hasDigits ? digits : Absent)
            : null;
    }

    private static int? WholeNumber(string? cell) =>
        cell is { Length: <= 4 } && int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    private void JoinTitles(string[] cells)
    {
        if (Year != Absent)
        {
            cells[Year] = "date";
            cells[Month] = "";
            cells[Day] = "";
        }
        if (Hour != Absent)
        {
            cells[Hour] = "time";
            cells[Minute] = "";
        }
    }

    /// <summary>
    /// A cell that is not a whole number is kept. Its row is then refused or left out, like any other row with no timestamp.
    /// </summary>
    private void JoinNumbers(string[] cells)
    {
        int? At(int column) => WholeNumber(cells.ElementAtOrDefault(column));
        if ((At(Year), At(Month), At(Day)) is ({ } year, { } month, { } day))
        {
            cells[Year] = $"{year:0000}-{month:00}-{day:00}";
            cells[Month] = "";
            cells[Day] = "";
        }
        if ((At(Hour), At(Minute)) is ({ } hour, { } minute))
        {
            cells[Hour] = $"{hour:00}:{minute:00}";
            cells[Minute] = "";
        }
        if (At(ClockDigits) is { } digits)
            cells[ClockDigits] = $"{digits / 100:00}:{digits % 100:00}";
    }
}
