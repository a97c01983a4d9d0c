using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>One interval of the day, and the column that holds it.</summary>
/// <param name="Column">The column that holds the interval.</param>
/// <param name="StartTicks">The interval's start, counted from midnight.</param>
/// <param name="LengthTicks">The interval's length.</param>
/// <param name="IsSpare">Whether the column is only for the day on which the clocks go back, and is empty on other days.</param>
internal sealed record DaySlot(TableColumn Column, long StartTicks, long LengthTicks, bool IsSpare = false)
{
    /// <summary>The column that says whether the interval is estimated.</summary>
    public TableColumn? Flag { get; init; }
}

/// <summary>The columns of a table that has a row for each day and a column for each interval.</summary>
/// <param name="All">The intervals, from left to right.</param>
/// <param name="AreElapsed">
/// Whether the columns count elapsed time since midnight and not clock time, so that a day can have 23 or 25 hours.
/// </param>
/// <param name="Side">Whether the titles are read as starts or as ends. It is null unless each title is a single time.</param>
internal sealed record DaySlots(DaySlot[] All, bool AreElapsed = false, StampSide? Side = null)
{
    private const int MinSlots = 4;

    private static readonly int[] SlotsPerHour = [1, 2, 4, 6, 12];

    private static readonly Keywords Readings = new("read reading readings half halfhour hh hhc hhd qh");

    /// <summary>Whether only the number and the values of the columns suggest that they are intervals.</summary>
    public bool IsGuess { get; private init; }

    public static DaySlots? Find(TableLayout layout) =>
        (ByTime(layout.Columns) ?? ByClockDigits(layout.Columns) ?? ByNumber(layout.Columns) ?? ByValues(layout)) is { } slots
            ? slots with { All = QualityFlags.Beside(slots.All, layout.Columns) }
            : null;

    /// <summary>The length of an interval if a day of 24 or 25 hours has this many, or null if no usual length fits.</summary>
    public static long? LengthFor(int count) =>
        SlotsPerHour.Where(perHour => count == 24 * perHour || count == 25 * perHour)
            .Select(perHour => (long?)TimeSpan.TicksPerHour / perHour).FirstOrDefault();

    /// <summary>The same columns with their titles read as the given side. Only titles that are single times can change.</summary>
    public DaySlots With(StampSide? side) => Side is null || side is null || side == Side ? this : new(
        [.. All.Select(slot => slot with { StartTicks = slot.StartTicks + (side == StampSide.End ? -1 : 1) * slot.LengthTicks })],
        Side: side);

    private static string WithoutUnit(string title) =>
        (Unit.Find(title) is ({ IsElectrical: true }, var place) ? Unit.Without(title, place) : title).Trim(" ()[]_".ToCharArray());

    /// <summary>The first hour of a title such as 0-1 or 23-00.</summary>
    private static int? FirstOfHourRange(string title) => title.Split('-') is [var from, var to] && int.TryParse(from, out var first)
        && int.TryParse(to, out var last) && first < 24 && (last == first + 1 || (first, last) == (23, 0)) ? first : null;

    private static DaySlots? ByTime(TableColumn[] columns)
    {
        List<DaySlot> slots = [];
        foreach (var column in columns.Where(column => MayHoldValues(column)
            && (column.Title.AsSpan().ContainsAny(':', '-') || column.Title.EndsWith('M'))))
        {
            var title = WithoutUnit(column.Title);
            if (FirstOfHourRange(title) is { } hour)
                slots.Add(new(column, hour * TimeSpan.TicksPerHour, TimeSpan.TicksPerHour));
            else if (StampParser.TryParsePeriod(title, out var start, out var end) && !start.HasDate)
                slots.Add(new(column, start.TimeTicks, PeriodLength.Round(PeriodLength.Between(start.TimeTicks, end.TimeTicks))));
            else if (StampParser.TryParse(title, out start) && !start.HasDate)
                slots.Add(new(column, start.TimeTicks, 0));
        }
        return slots.Count < MinSlots ? null : FromTimes(slots);
    }

    /// <summary>Finds titles that hold a whole day's times among other letters, such as hr0030, kWh_00_30 or 30, 100, 130.</summary>
    private static DaySlots? ByClockDigits(TableColumn[] columns)
    {
        foreach (var numbered in Numbered(columns))
        {
            List<DaySlot> slots = [.. numbered.Select(each =>
                new DaySlot(each.Column, (each.Number / 100 * 60L + each.Number % 100) * TimeSpan.TicksPerMinute, 0))];
            if (LengthFor(slots.Count) is { } step && slots.Count * step == TimeSpan.TicksPerDay && slots[0].StartTicks is var first
                && (first == 0 || first == step) && numbered.All(each => each.Number <= 2400 && each.Number % 100 < 60)
                && slots.Index().All(slot => (slot.Item.StartTicks - first - slot.Index * step) % TimeSpan.TicksPerDay == 0))
            {
                return FromTimes(slots);
            }
        }
        return null;
    }

    private static DaySlots FromTimes(List<DaySlot> slots)
    {
        StampSide? side = null;
        if (slots.Exists(slot => slot.LengthTicks == 0))
        {
            var step = PeriodLength.Between(slots[0].StartTicks, slots[1].StartTicks);
            side = slots[0].StartTicks == step ? StampSide.End : StampSide.Start;
            var shift = side == StampSide.End ? TimeSpan.TicksPerDay - step : 0;
            slots = [.. slots.Select(slot => new DaySlot(
                slot.Column, shift > 0 ? (slot.StartTicks + shift) % TimeSpan.TicksPerDay : slot.StartTicks, step))];
        }
        HashSet<long> seen = [];
        return new DaySlots([.. slots.Select(slot => slot with { IsSpare = !seen.Add(slot.StartTicks) })], Side: side);
    }

    /// <summary>Finds columns that are numbered, such as 1 to 24, H01 to H25 or Period 1 to Period 48.</summary>
    private static DaySlots? ByNumber(TableColumn[] columns) => Numbered(columns)
        .Where(numbered => numbered[0].Number is (0 or 1) and var first
            && numbered.Select(each => each.Number).SequenceEqual(Enumerable.Range(first, numbered.Length))
            && NamesIntervals(numbered[0].Column.Title, numbered.Length))
        .Select(numbered => InOrder([.. numbered.Select(each => each.Column)]))
        .FirstOrDefault(slots => slots is not null);

    /// <summary>The titles must look like intervals, because 24 numbered columns could also be 24 meters.</summary>
    private static bool NamesIntervals(string title, int count)
    {
        Keywords[] fitting = [Keywords.Hour, Keywords.Slot, Keywords.End, Keywords.Value, Readings];
        return Keywords.Split(WithoutUnit(string.Concat(title.Where(letter => !char.IsAsciiDigit(letter)))))
            .All(word => word.Length <= 2 || fitting.Any(words => words.Has(word)) || (count >= 48 && Keywords.Energy.Has(word)));
    }

    /// <summary>The sets of columns whose titles differ only in their digits. Sets of electricity come first, then large sets.</summary>
    private static IEnumerable<(TableColumn Column, int Number)[]> Numbered(TableColumn[] columns) => columns.Take(1000)
        .Where(MayHoldValues)
        .Select(column => (Column: column, Number: int.TryParse([.. column.Title.Where(char.IsAsciiDigit)], out var number) ? number : -1))
        .Where(each => each.Number >= 0)
        .GroupBy(each => string.Concat(each.Column.Title.Where(char.IsLetter)), (_, group) => group.ToArray())
        .OrderByDescending(group => (Unit.Find(group[0].Column.Title)?.Unit.IsElectrical switch { true => 1, null => 0, _ => -1 },
            group.Length));

    private static bool MayHoldValues(TableColumn column) => !QualityFlags.IsTitle(column.Title);

    private static DaySlots? InOrder(TableColumn[] columns) => LengthFor(columns.Length) is { } length
        ? new DaySlots(
            [.. columns.Select((column, index) => new DaySlot(column, index * length, length))],
            AreElapsed: columns.Length * length > TimeSpan.TicksPerDay)
        : null;

    /// <summary>Finds a day's worth of numbers after the date, with any titles or none. A total may be among them.</summary>
    private static DaySlots? ByValues(TableLayout layout)
    {
        TableColumn[] columns = [.. layout.Columns.Skip(layout.DateColumn + 1)
            .Where(column => column.Kind == CellKind.Number && MayHoldValues(column))];
        if (LengthFor(columns.Length) is null && LengthFor(columns.Length - 1) is null)
            return null;
        double[][] rows = [.. layout.Rows.Select(row =>
            Array.ConvertAll(columns, column => NumberText.TryParse(row[column.Index], out var value) ? value : 0))];
        bool IsTotal(Index place) => rows.All(row => Math.Abs(row.Sum() - 2 * row[place]) <= 0.01 * Math.Abs(row[place]));
        var part = IsTotal(0) ? 1.. : IsTotal(^1) ? ..^1 : ..;
        if (InOrder(columns[part]) is not { } slots)
            return null;

        // The columns of a 25th hour are empty on nearly all days. Full ones hold something else, such as a peak.
        var perDay = (int)(TimeSpan.TicksPerDay / slots.All[0].LengthTicks);
        rows = [.. rows.Select(row => row[part])];
        if (10 * rows.Count(row => row.Skip(perDay).Any(value => value != 0)) > rows.Length + 7)
            return null;
        var isCurve = IsDayCurve([.. Enumerable.Range(0, perDay).Select(slot => rows.Sum(row => row[slot]))]);
        return (layout.Header is null ? perDay > 24 || isCurve : perDay > 24 && isCurve) ? slots with { IsGuess = true } : null;
    }

    /// <summary>
    /// Whether neighbours are far more alike than columns six hours apart, also across midnight. That does not hold for a row of meters,
    /// even if they are sorted by size.
    /// </summary>
    private static bool IsDayCurve(double[] sums)
    {
        double Change(int distance) => sums.Index().Average(sum => Math.Abs(sum.Item - sums[(sum.Index + distance) % sums.Length]));
        var far = Change(sums.Length / 4);
        return Change(1) < 0.3 * far && Math.Abs(sums[0] - sums[^1]) < 0.5 * far;
    }
}
