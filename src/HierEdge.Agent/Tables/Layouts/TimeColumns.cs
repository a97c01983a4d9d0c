using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Finds the columns that give each row's time, and the way in which they give it.</summary>
internal sealed class TimeColumns
{
    private const int MaxStampColumns = 500;

    private readonly TableLayout layout;

    public TimeColumns(TableLayout layout, TableOptions options, TableReport report)
    {
        this.layout = layout;
        var candidates = FindStampColumns();
        if (SideBySideLogs.StampColumnsOf(layout, candidates, options) is [var first, .. var others])
        {
            Start = first;
            OtherLogs = others;
        }
        else if (candidates.Count > 0)
        {
            (Start, End) = Choose(candidates);
        }
        else
        {
            Start = new StampColumns(layout.Columns[layout.DateColumn], null, layout.NumericForm);
            Slots = DaySlots.Find(layout);
            Counter = Slots is null ? FindCounter() : null;
            if (Slots is null && Counter is null)
                throw report.RefuseCoarse($"dates like {TableReport.Quote(layout.Rows[0][layout.DateColumn])} have no time of day");
            if (Slots is { IsGuess: true })
            {
                report.Warn($"no titles give the times, so the {Slots.All.Length} columns of numbers are assumed to be the intervals of "
                    + "each day, from midnight.");
            }
        }
        HeaderOffsetMinutes = OffsetIn(Start.Heading) ?? (TableRemarks.SayUtc(layout) && !Keywords.Local.AreIn(Start.Heading) ? 0 : null);
    }

    public StampColumns Start { get; }

    /// <summary>The other end of each interval, if it has columns of its own.</summary>
    public StampColumns? End { get; }

    /// <summary>The times of other meters' logs, which stand beside the first and must agree with it.</summary>
    public StampColumns[] OtherLogs { get; } = [];

    /// <summary>The columns of a table that has a row for each day.</summary>
    public DaySlots? Slots { get; }

    /// <summary>A column that numbers the intervals of the day, with its first number and their length.</summary>
    public (TableColumn Column, int First, long LengthTicks)? Counter { get; }

    /// <summary>The offset from UTC that a title such as <c>Time (UTC)</c>, or a line above the table, gives.</summary>
    public int? HeaderOffsetMinutes { get; }

    public bool GivesLengths => End is not null || Slots is not null || Counter is not null
        || Start.Date.Kind == CellKind.Period || Start.Time?.Kind == CellKind.TimeRange;

    /// <summary>The side of the interval that the title names, as in <c>Interval end</c>.</summary>
    public StampSide? TitledSide =>
        Keywords.End.AreIn(Start.Heading) == Keywords.Start.AreIn(Start.Heading) ? null
        : Keywords.End.AreIn(Start.Heading) ? StampSide.End
        : StampSide.Start;

    public bool Uses(TableColumn column) => column.Kind is not (CellKind.Empty or CellKind.Text or CellKind.Number)
        || column == Start.Date || column == Start.Time || column == End?.Date || column == End?.Time || column == Counter?.Column;

    private static int? OffsetIn(string heading)
    {
        var at = Math.Max(
            heading.IndexOf("UTC", StringComparison.OrdinalIgnoreCase), heading.IndexOf("GMT", StringComparison.OrdinalIgnoreCase));
        if (at < 0 || !Keywords.Utc.AreIn(heading) || Keywords.Local.AreIn(heading) || heading.Contains("BST") || heading.Contains("ffset"))
            return null;
        var offset = string.Concat(
            heading.Skip(at + 3).TakeWhile(letter => char.IsAsciiDigit(letter) || letter is '+' or '-' or ':' or ' '));
        return offset.TrimStart() is ['+' or '-', ..] && StampParser.TryParse($"00:00{offset.Replace(" ", "")}", out var stamp)
            ? stamp.OffsetMinutes
            : 0;
    }

    private List<StampColumns> FindStampColumns()
    {
        List<StampColumns> candidates = [];
        TableColumn[] dates = [.. layout.Columns.Where(column => column.Kind is CellKind.Date or CellKind.DateTime or CellKind.Period
            || IsSecondNumericStamp(column)).Take(MaxStampColumns)];
        TableColumn[] times = [.. layout.Columns
            .Where(column => column.Kind is CellKind.Time or CellKind.TimeRange || IsShareOfDay(column)).Take(MaxStampColumns)];
        StampColumns Whole(TableColumn date) =>
            new(date, null, date.Index == layout.DateColumn || date.Kind == CellKind.Number ? layout.NumericForm : null);
        TableColumn[] days = [.. dates.Where(date => !layout.Rows.Any(row => Read(Whole(date), row) is { TimeTicks: > 0 }))];
        foreach (var date in dates)
        {
            // A time of day belongs to the nearest date on its left that has none of its own.
            var own = times.Where(time => (days.LastOrDefault(each => each.Index < time.Index) ?? days.FirstOrDefault()) == date).ToList();
            if (own.Count > 0)
                candidates.AddRange(own.Select(time => Whole(date) with { Time = time }));
            else if (!days.Contains(date) || (date.Kind != CellKind.Date && !IsMidnightOfDay(date)))
                candidates.Add(Whole(date));
        }

        // A column that is the same in every row, such as the date of the export or a duration, is not the row's time.
        var varying = candidates
            .Where(candidate => layout.Rows.Select(row => row[(candidate.Time ?? candidate.Date).Index]).Distinct().Skip(1).Any());
        return varying.Any() ? [.. varying] : candidates;
    }

    /// <summary>Whether stamps that are all 00:00 name days, whose hours are given in another way.</summary>
    private bool IsMidnightOfDay(TableColumn date) =>
        date.Title != IsoStamp.ColumnTitle && (DaySlots.Find(layout) is not null || FindCounter() is not null);

    private bool IsSecondNumericStamp(TableColumn column) => column.Kind == CellKind.Number && layout.NumericForm is { } form
        && (Keywords.Time.AreIn(column.Title) || Keywords.End.AreIn(column.Title)) && layout.Rows.All(row => form.Fits(row[column.Index]));

    private bool IsShareOfDay(TableColumn column) => column.Kind == CellKind.Number && layout.NumericForm == NumericStamp.Excel
        && Keywords.Time.AreIn(column.Title)
        && layout.Rows.All(row => NumberText.TryParse(row[column.Index], out var days) && days is >= 0 and <= 1);

    private (StampColumns, StampColumns?) Choose(List<StampColumns> candidates)
    {
        if (candidates.Find(each => each.Date.Kind == CellKind.Period || each.Time?.Kind == CellKind.TimeRange) is { } period)
            return (period, null);

        // If there are several timestamps, one that needs no time zone is preferred.
        var ranked = candidates.OrderByDescending(IsAbsolute).Take(8).ToList();
        var pairs =
            from start in ranked
            from end in ranked
            where start != end && IsAbsolute(start) == IsAbsolute(end)
            where Keywords.Local.AreIn(start.Heading) == Keywords.Local.AreIn(end.Heading)
            where (Keywords.Start.AreIn(start.Title) && Keywords.End.AreIn(end.Title)) || AreEnds(start, end)
            select ((StampColumns, StampColumns?)?)(start, end);
        return pairs.FirstOrDefault() ?? (ranked[0], null);
    }

    private bool IsAbsolute(StampColumns candidate) =>
        OffsetIn(candidate.Heading) is not null || Read(candidate, layout.Rows[0]) is { OffsetMinutes: not null };

    /// <summary>
    /// Whether two columns are the starts and ends of intervals: most ends come shortly after their start, and are another row's start.
    /// </summary>
    private bool AreEnds(StampColumns start, StampColumns end)
    {
        var starts = layout.Rows.Select(row => Read(start, row)?.TimeTicks).ToHashSet();
        var fitting = layout.Rows.Count(row => (Read(start, row), Read(end, row)) is ({ } from, { } to)
            && from.OffsetMinutes == to.OffsetMinutes && PeriodLength.IsShort(from, to)
            && starts.Contains(to.TimeTicks % TimeSpan.TicksPerDay));
        return fitting > 0 && fitting >= 0.8 * layout.Rows.Count - 1;
    }

    private static Stamp? Read(StampColumns candidate, SampleRow row) =>
        candidate.TryRead(row[candidate.Date.Index], row[candidate.Time?.Index ?? -1], out var stamp, out _) ? stamp : null;

    private (TableColumn, int, long)? FindCounter()
    {
        foreach (var column in layout.Columns.Where(column => column.Kind == CellKind.Number && Unit.Find(column.Title) is null))
        {
            var isHour = Keywords.Hour.AreIn(column.Title);
            if (!isHour && !Keywords.Slot.AreIn(column.Title))
                continue;
            int[] numbers = [.. layout.Rows.Select(row => int.TryParse(row[column.Index], out var number) ? number : -1)];
            var first = numbers.Min() == 0 ? 0 : 1;
            var count = numbers.Max() + (numbers.Min() == 0 ? 1 : 0);
            if (numbers.Min() >= 0 && (isHour && count <= 25 ? TimeSpan.TicksPerHour : DaySlots.LengthFor(count)) is { } length)
                return (column, first, length);
        }
        return null;
    }
}
