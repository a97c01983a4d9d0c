using System.Runtime.CompilerServices;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>The numbers that a file gives for one time.</summary>
/// <param name="Line">The row's line in the file.</param>
/// <param name="Group">The index of the row's <see cref="RowGroup"/>.</param>
/// <param name="Ticks">The timestamp in UTC.</param>
/// <param name="LengthTicks">The length of the interval that starts at the timestamp, or 0 if the file does not give it.</param>
/// <param name="IsSkipped">Whether the clocks skipped the row's local time. Such a row is placed an hour later.</param>
/// <param name="Values">A number for each value column, with NaN for a missing one. The next row overwrites the array.</param>
internal readonly record struct TableRow(int Line, int Group, long Ticks, long LengthTicks, bool IsSkipped, double[] Values)
{
    /// <summary>Whether the file flags the values as estimated or substituted.</summary>
    public bool IsEstimated { get; init; }
}

/// <summary>Turns cells into rows of numbers with UTC times, in the file's order. Every row is checked against the layout.</summary>
/// <remarks>
/// The methods that run for every row are inlined and word their refusals elsewhere, because a call costs as much as the parsing.
/// </remarks>
internal sealed class RowReader(TableText text, ColumnRoles roles, CellConventions conventions, TableOptions options, TableReport report)
{
    private const int MinYear = 1900;
    private const int MaxYear = 2199;
    private static readonly long MinClock = new DateTime(MinYear, 1, 1).Ticks;
    private static readonly long MaxClock = new DateTime(MaxYear + 1, 1, 1).Ticks;

    private readonly TimeColumns time = roles.Time;
    private readonly double[] values = new double[roles.Values.Length];
    private readonly int width = Math.Max(roles.Layout.Columns.Length, 1);

    // Some exports leave an empty column of notes off the end of each row.
    private readonly int minCells =
        roles.Values.Max(column => column.Kind == CellKind.Empty && Keywords.Remark.AreIn(column.Title) ? 0 : column.Index) + 1;

    // An extra cell may come from an unquoted decimal comma, so it is refused even if the last cell is empty.
    private readonly int maxCells = roles.Layout.Separator != ',' || text.ConvertedFrom is not null || roles.Time.Slots is not null
        ? int.MaxValue
        : Math.Max(roles.Layout.Header?.Cells.Length ?? 0, roles.Layout.UsualCells);
    private string lastDate = "";

    public RowGroups Groups { get; private set; } = new(roles, () => new LocalTimes(options.TimeZone, false), report);

    public UndatedRows Undated { get; private set; } = new(roles, report);

    /// <summary>The earliest and latest timestamps, each with its time of day as written.</summary>
    public (long Ticks, long TimeOfDay) Earliest { get; private set; }

    public (long Ticks, long TimeOfDay) Latest { get; private set; }

    /// <summary>Whether a row is stamped 24:00.</summary>
    public bool SawDayEnd { get; private set; }

    public bool SawLocalTime { get; private set; }

    public bool SawOffset { get; private set; }

    /// <summary>Reads the file from its start. Every pass gives the groups the same numbers.</summary>
    public IEnumerable<TableRow> Read()
    {
        var zone = conventions.StandardTime ?? options.TimeZone;
        Groups = new RowGroups(roles, () => new LocalTimes(zone, options.Stamps == StampSide.End), report);
        Undated = new UndatedRows(roles, report);
        Earliest = (long.MaxValue, 0);
        Latest = (0, 0);
        lastDate = "";
        var slots = time.Slots?.With(options.Stamps);
        using var cells = new CellReader(text.Rewind(), roles.Layout.Separator, report);
        for (var count = 0; cells.Read();)
        {
            if (cells.Line < roles.Layout.FirstLine || !TryReadStamp(cells, out var stamp, out var end))
                continue;
            var group = Groups.Of(cells);
            var clock = ClockOf(stamp, cells, time.Start.Date.Index);
            if (slots is null)
            {
                for (var index = 0; index < values.Length; index++)
                {
                    values[index] = group.Columns[index] is { } column
                        ? ReadValue(cells, column, group, index)
                        : ReadFirstValue(cells, group, index);
                    if (group.Columns[index] is { UnitBeside: not null } own && !double.IsNaN(values[index]))
                        CheckUnitBeside(cells, own, group, index);
                }
                var placed = time.Counter is null && !end.HasTime && !end.HasDate
                    ? AtClock(cells.Line, group, stamp, clock)
                    : PlacePeriod(cells, group, stamp, end, clock);
                yield return Track(roles.Flag is null ? placed : Flagged(placed, cells, roles.Flag), stamp.TimeTicks, count++);
                continue;
            }
            foreach (var slot in slots.All)
            {
                values[0] = ReadValue(cells, slot.Column, group, 0);
                if (PlaceSlot(cells.Line, group, stamp, clock, slot, slots.AreElapsed || conventions.SlotsAreElapsed) is { } row)
                    yield return Track(Flagged(row, cells, slot.Flag ?? roles.Flag), slot.StartTicks, count++);
            }
        }
    }

    private TableRow Flagged(in TableRow row, CellReader cells, TableColumn? column)
    {
        var flag = cells[column?.Index ?? -1];
        if (QualityFlags.SaysMissing(flag, isBesideInterval: column != roles.Flag))
            values.AsSpan().Replace(0, double.NaN);
        return row with { IsEstimated = QualityFlags.SaysEstimated(flag) };
    }

    private bool TryReadStamp(CellReader cells, out Stamp stamp, out Stamp end)
    {
        var dateColumn = time.Start.Date.Index;
        var timeColumn = time.Start.Time?.Index ?? -1;
        var date = cells[dateColumn];

        // Some reports write a date only on the first row of that day.
        if (timeColumn >= 0 && !date.SequenceEqual(lastDate))
        {
            lastDate = date.IsEmpty ? lastDate : date.ToString();
            date = lastDate;
        }
        if (!time.Start.TryRead(date, cells[timeColumn], out stamp, out end))
        {
            Undated.Add(cells, timeColumn >= 0 && StampParser.TryParse(date, out _) ? timeColumn : dateColumn);
            return false;
        }
        Undated.RefuseIfPending();
        if (time.End is { } other)
        {
            var endDate = other.Date.Index == dateColumn ? date : cells[other.Date.Index];
            if (!other.TryRead(endDate, cells[other.Time?.Index ?? -1], out end, out _))
                throw Undated.NotAStamp(cells, (other.Time ?? other.Date).Index);
        }
        if (cells.Count != width && (cells.Count > maxCells || !cells.IsEmptyFrom(width) || IsCutShort(cells)))
            throw WrongWidth(cells);
        foreach (var clock in time.OtherLogs)
            SideBySideLogs.Check(clock, stamp, cells, conventions.Dates, roles.Values, report);
        stamp.OffsetMinutes ??= time.HeaderOffsetMinutes;
        if (conventions.MidnightClosesDay && stamp.TimeTicks == 0)
            stamp.TimeTicks = TimeSpan.TicksPerDay;
        return true;
    }

    // If a cell is absent, the others may be under the wrong titles.
    private bool IsCutShort(CellReader cells) =>
        cells.Count < minCells && time.Slots is null && !cells.IsEmptyFrom(roles.Values[0].Index);

    private InputException WrongWidth(CellReader cells) =>
        report.Refuse(cells.Line, $"this row has {cells.Count} cells, but the {(roles.Layout.Header is null ? "table" : "header")} has "
            + $"{width}. Give every column a title and a cell, which may be empty. Put quotes around a number that has a comma.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long ClockOf(in Stamp stamp, CellReader cells, int column) =>
        stamp.Clock(conventions.Dates) is { } clock && clock >= MinClock && clock < MaxClock ? clock : throw NoClock(stamp, cells, column);

    private InputException NoClock(in Stamp stamp, CellReader cells, int column)
    {
        if (stamp.Clock(conventions.Dates) is not null)
            return report.Refuse(cells.Line, column + 1, $"the year {stamp.Year} is not between {MinYear} and {MaxYear}. Correct it.");
        var order = conventions.Dates.ToString().ToLowerInvariant();
        return report.Refuse(cells.Line, column + 1, $"{TableReport.Quote(cells[column])} is not a timestamp"
            + (stamp.IsOrderOpen ? $" in the order {order}. Correct it, or give --dates." : ". Correct it."));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ReadValue(CellReader cells, TableColumn column, RowGroup group, int index) =>
        NumberText.TryParse(column.Number(cells[column.Index]), conventions.DecimalMark, out var number)
            ? number
            : ReadUnusualValue(cells, column, group, index);

    private double ReadFirstValue(CellReader cells, RowGroup group, int index)
    {
        var column = roles.Values[index];
        var cell = cells[column.Index];
        if (NumberText.IsMissing(cell))
            return double.NaN;
        if (!cell.ContainsAnyInRange('0', '9'))
            return column.Kind == CellKind.Text ? double.NaN : ReadValue(cells, column, group, index);

        // A zero is often written without the unit that the other numbers have.
        if (cell is "0" && column.Suffix is not null)
            return 0;
        if (column.UnitBeside is not null && cells[column.Index + 1].ToString() is var unit && Unit.Named(unit) is not null)
            column = column.WithUnitBeside(unit);
        return ReadValue(cells, group.Columns[index] = column.WithUnitOf(cell.ToString()), group, index);
    }

    /// <summary>A number in another unit than its meter's first one is a bad cell.</summary>
    private void CheckUnitBeside(CellReader cells, TableColumn column, RowGroup group, int index)
    {
        var unit = cells[column.Index + 1];
        if (NumberText.IsMissing(unit) || unit.Equals(column.UnitBeside, StringComparison.OrdinalIgnoreCase))
            return;
        group.BadCells[index] ??= (cells.Line, column.Index + 1, TableReport.Quote($"{cells[column.Index]} {unit}"));
        values[index] = double.NaN;
    }

    private double ReadUnusualValue(CellReader cells, TableColumn column, RowGroup group, int index)
    {
        if (column.InOwnUnit(cells[column.Index], conventions.DecimalMark) is { } converted)
            return converted;
        if (group.BadCells[index] is null && !NumberText.IsMissing(column.Number(cells[column.Index])))
            group.BadCells[index] = (cells.Line, column.Index + 1, TableReport.Quote(cells[column.Index]));
        return double.NaN;
    }

    private TableRow PlacePeriod(CellReader cells, RowGroup group, in Stamp stamp, in Stamp end, long clock)
    {
        if (time.Counter is var (column, first, each))
        {
            if (!int.TryParse(cells[column.Index], out var number) || number < first || number - first >= 25 * TimeSpan.TicksPerHour / each)
                throw Undated.NotAStamp(cells, column.Index);

            // Intervals numbered from 0 follow the clock. Those numbered from 1 count elapsed time, so a day may have 23 or 25 hours.
            if (first == 1)
                return new TableRow(cells.Line, group.Index, Midnight(group, stamp, clock) + (number - 1) * each, each, false, values);
            return AtClock(cells.Line, group, stamp, clock + number * each) with { LengthTicks = each };
        }
        var row = AtClock(cells.Line, group, stamp, clock);
        return row with { LengthTicks = LengthOf(cells, group, row, stamp, end, clock) };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TableRow AtClock(int line, RowGroup group, in Stamp stamp, long clock)
    {
        var isSkipped = false;
        var ticks = stamp.OffsetMinutes is { } minutes
            ? clock - minutes * TimeSpan.TicksPerMinute
            : group.Times.RowToUtc(clock, line, out isSkipped);
        SawOffset |= stamp.OffsetMinutes is not null;
        SawLocalTime |= stamp.OffsetMinutes is null;
        return new TableRow(line, group.Index, ticks, 0, isSkipped, values);
    }

    private long Midnight(RowGroup group, in Stamp stamp, long clock)
    {
        SawLocalTime |= stamp.OffsetMinutes is null;
        return clock - stamp.OffsetMinutes * TimeSpan.TicksPerMinute ?? group.Times.ToUtc(clock);
    }

    private long LengthOf(CellReader cells, RowGroup group, in TableRow row, in Stamp start, in Stamp end, long clock)
    {
        var hasOwnDate = end.HasDate && time.End?.Date.Index != time.Start.Date.Index;
        var length = hasOwnDate ? ClockOf(end, cells, (time.End ?? time.Start).Date.Index) - clock : end.TimeTicks - start.TimeTicks;
        if (length < -TimeSpan.TicksPerHour && length > -TimeSpan.TicksPerDay)
            length += TimeSpan.TicksPerDay;

        // As the clocks change, 01:45 - 03:00 and 02:45 - 02:00 are both a quarter of an hour.
        if (start.OffsetMinutes is not null)
        {
            length -= (end.OffsetMinutes - start.OffsetMinutes ?? 0) * TimeSpan.TicksPerMinute;
        }
        else if (group.Times.IsNearChange)
        {
            var across = length - group.Times.OffsetAt(row.Ticks + TimeSpan.TicksPerHour) + group.Times.OffsetAt(row.Ticks);
            length = across > 0 && (length <= 0 || across < length) ? across : length;

            // Until the rows of several meters are told apart, a row may be wrongly placed in the repeated hour's second pass.
            length += length <= 0 && group.Times.SawRepeat ? TimeSpan.TicksPerHour : 0;
        }
        length = length > 0 ? PeriodLength.Round(length) : length;
        if (length >= 2 * TimeSpan.TicksPerHour + TimeSpan.TicksPerMinute)
            throw report.RefuseCoarse($"the period on line {cells.Line} lasts {TableReport.Duration(length)}");
        return length is > 0 and <= TimeSpan.TicksPerHour ? length : throw report.Refuse(cells.Line,
            "this period ends before it starts, or lasts more than an hour. If the clocks changed, name the zone with --timezone.");
    }

    private TableRow? PlaceSlot(int line, RowGroup group, in Stamp stamp, long midnight, DaySlot slot, bool isElapsed)
    {
        if (slot.LengthTicks > TimeSpan.TicksPerHour)
            throw report.RefuseCoarse($"the columns are {TableReport.Duration(slot.LengthTicks)} apart");
        var isBlank = values[0] is 0 or double.NaN;
        if (!isElapsed)
        {
            return slot.IsSpare && isBlank && !(values[0] == 0 && group.Times.IsNearChange && group.Times.Unrepeated is not null)
                ? null
                : AtClock(line, group, stamp, midnight + slot.StartTicks) with { LengthTicks = slot.LengthTicks };
        }
        var ticks = Midnight(group, stamp, midnight) + slot.StartTicks;
        return isBlank && ticks >= Midnight(group, stamp, midnight + TimeSpan.TicksPerDay)
            ? null
            : new TableRow(line, group.Index, ticks, slot.LengthTicks, false, values);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TableRow Track(TableRow row, long timeOfDay, int rowsBefore)
    {
        // In a long file a mistyped year is refused at once, which saves sorting the whole file first.
        if (rowsBefore > 1000
            && (row.Ticks < Earliest.Ticks - RowStatistics.MaxGapTicks || row.Ticks > Latest.Ticks + RowStatistics.MaxGapTicks))
        {
            throw RowStatistics.RefuseDistantYear(row.Line, row.Ticks, report);
        }
        if (row.Ticks < Earliest.Ticks)
            Earliest = (row.Ticks, timeOfDay);
        if (row.Ticks > Latest.Ticks)
            Latest = (row.Ticks, timeOfDay);
        SawDayEnd |= timeOfDay == TimeSpan.TicksPerDay;
        return row;
    }
}
