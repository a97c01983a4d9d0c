using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>One interval of the day, and the column that holds it.</summary>
/// <param name="Column">The column that holds the interval.</param>
/// <param name="StartTicks">The interval's start, counted from midnight.</param>
/// <param name="LengthTicks">The interval's length.</param>
/// <param name="IsSpare">Whether the column is only for the day on which the clocks go back, and is empty on other days.</param>
internal sealed record DaySlot(TableColumn Column, long StartTicks, long LengthTicks, bool IsSpare = false);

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

    public static DaySlots? Find(TableLayout layout) => ByTime(layout.Columns) ?? ByNumber(layout.Columns);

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
        foreach (var column in columns.Where(column => column.Title.AsSpan().ContainsAny(':', '-') || column.Title.EndsWith('M')))
        {
            var title = WithoutUnit(column.Title);
            if (FirstOfHourRange(title) is { } hour)
                slots.Add(new(column, hour * TimeSpan.TicksPerHour, TimeSpan.TicksPerHour));
            else if (StampParser.TryParsePeriod(title, out var start, out var end) && !start.HasDate)
                slots.Add(new(column, start.TimeTicks, PeriodLength.Round(PeriodLength.Between(start.TimeTicks, end.TimeTicks))));
            else if (StampParser.TryParse(title, out start) && !start.HasDate)
                slots.Add(new(column, start.TimeTicks, 0));
        }
        if (slots.Count < MinSlots)
            return null;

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
    private static DaySlots? ByNumber(TableColumn[] columns)
    {
        var numbered = columns.Take(1000)
            .Select(column =>
                (Column: column, Number: int.TryParse([.. column.Title.Where(char.IsAsciiDigit)], out var number) ? number : -1))
            .Where(each => each.Number >= 0)
            .GroupBy(each => string.Concat(each.Column.Title.Where(char.IsLetter)))
            .MaxBy(group => group.Count());
        if (numbered is null || LengthFor(numbered.Count()) is not { } length || numbered.First().Number is not ((0 or 1) and var first)
            || !numbered.Select(each => each.Number).SequenceEqual(Enumerable.Range(first, numbered.Count())))
        {
            return null;
        }

        // The titles must look like hours, because 24 numbered columns could also be 24 meters.
        var label = Keywords.Split(WithoutUnit(string.Concat(numbered.First().Column.Title.Where(letter => !char.IsAsciiDigit(letter)))));
        Keywords[] fitting = [Keywords.Hour, Keywords.Slot, Keywords.End, Keywords.Value];
        if (!label.All(word => word.Length <= 2 || fitting.Any(words => words.Has(word))))
            return null;
        return new DaySlots(
            [.. numbered.Select((each, index) => new DaySlot(each.Column, index * length, length))],
            AreElapsed: numbered.Count() * length > TimeSpan.TicksPerDay);
    }
}
