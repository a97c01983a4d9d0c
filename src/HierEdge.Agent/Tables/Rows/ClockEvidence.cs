using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Finds out which clock a file keeps, from the days on which the zone's clocks change.</summary>
internal sealed class ClockEvidence(TimeZoneInfo zone)
{
    private const long Hour = TimeSpan.TicksPerHour;
    private const long Day = TimeSpan.TicksPerDay;
    private const int SpareHour = 24;

    private readonly LocalTimes times = new(zone, stampsAreEnds: false);
    private readonly Dictionary<long, ChangeDay> days = [];
    private long? summerTicks;

    /// <summary>Gives other conventions if the file does not follow the zone's clocks, and otherwise null.</summary>
    public static CellConventions? Find(
        TableText text, RowStatistics statistics, CellConventions conventions, TableOptions options, TableReport report)
    {
        // A table of timestamps is read again only if one of them was skipped, so that large files do not pay for this pass.
        var time = statistics.Roles.Time;
        var countsPeriods = time.Slots is not null || time.Counter is not null;
        if (!statistics.Reader.SawLocalTime || !options.TimeZone.SupportsDaylightSavingTime
            || !(countsPeriods || statistics.Reader.Groups.All.Exists(group => group.Times.Skipped is not null)))
        {
            return null;
        }
        var evidence = new ClockEvidence(options.TimeZone);
        evidence.Gather(text, statistics.Roles, conventions, options, report);
        return evidence.Decide(time, conventions, report);
    }

    private void Gather(TableText text, ColumnRoles roles, CellConventions conventions, TableOptions options, TableReport report)
    {
        var time = roles.Time;
        var slots = time.Slots?.With(options.Stamps).All;
        using var cells = new CellReader(text.Rewind(), roles.Layout.Separator, report);
        bool IsUsed(TableColumn column) =>
            NumberText.TryParse(column.Number(cells[column.Index]), conventions.DecimalMark, out var value) && value != 0;
        while (cells.Read())
        {
            if (cells.Line < roles.Layout.FirstLine
                || !time.Start.TryRead(cells[time.Start.Date.Index], cells[time.Start.Time?.Index ?? -1], out var stamp, out _)
                || stamp.Year is < 1900 or > 2199 || stamp.Clock(conventions.Dates) is not { } clock
                || DayAt(clock - stamp.TimeTicks) is not { } day)
            {
                continue;
            }
            if (slots is not null)
                Array.ForEach(slots, slot => day.Add(slot.IsSpare ? Day : slot.StartTicks, IsUsed(slot.Column)));
            else if (time.Counter is var (column, first, length) && int.TryParse(cells[column.Index], out var number))
                day.Add((number - first) * length, roles.Values.Any(IsUsed));
            else
                day.Add(stamp.TimeTicks % Day, roles.Values.Any(IsUsed));
        }
    }

    /// <summary>The counts for the day, or null if the clocks do not change by an hour on it.</summary>
    private ChangeDay? DayAt(long midnight)
    {
        if (days.TryGetValue(midnight, out var day))
            return day;
        var start = times.ToUtc(midnight);
        var before = times.OffsetAt(start - 1);
        var after = times.OffsetAt(start + Day);
        summerTicks ??= before > StandardOffsetAt(start) ? start : null;
        if (Math.Abs(after - before) != Hour || times.ToUtc(midnight + Day) - start == Day)
            return null;
        var hour = Enumerable.Range(0, 25).First(each => times.OffsetAt(start + each * Hour) == after);
        return days[midnight] = new ChangeDay(start, IsShort: after > before, Math.Clamp(after > before ? hour : hour - 1, 0, 23));
    }

    private long StandardOffsetAt(long ticks) => Math.Min(times.OffsetAt(ticks), times.OffsetAt(ticks + 182 * Day));

    private CellConventions? Decide(TimeColumns time, CellConventions conventions, TableReport report)
    {
        var telling = days.Values.Where(day => day.Used.Any(isUsed => isUsed)).ToList();
        if (time.Slots is { Side: null, AreElapsed: false } && telling.Exists(day => day.EndsAnHourEarly))
            return conventions with { SlotsAreElapsed = true };

        // A table of timestamps often lacks the repeated hour only because its rows were merged, so there a long day proves nothing.
        var countsPeriods = time.Slots is not null || time.Counter is not null;
        if (!telling.Exists(day => day.FollowsTheClocks) && telling.Find(day => day.IsPlain && (day.IsShort || countsPeriods)) is { } plain)
        {
            var offset = TimeSpan.FromTicks(Math.Min(times.OffsetAt(plain.StartTicks - 1), times.OffsetAt(plain.StartTicks + Day)));
            report.Warn($"the file has 24 hours on {new DateTime(plain.StartTicks + offset.Ticks + Day / 2):yyyy-MM-dd}, when the clocks "
                + $"changed in {zone.Id}. So its times are read as standard time all year.");
            return conventions with { StandardTime = TimeZoneInfo.CreateCustomTimeZone(zone.Id, offset, null, null) };
        }
        if (time.Slots is not null && telling.Count == 0 && summerTicks is { } summer && StandardOffsetAt(summer) % Hour == 0)
        {
            report.Warn("no day in the file shows whether its intervals follow summer time, so they are assumed to. "
                + $"If the file keeps standard time all year, give --timezone Etc/GMT{-StandardOffsetAt(summer) / Hour:+0;-0;+0}.");
        }
        return null;
    }

    /// <summary>What a file holds in each hour of a day of 23 or 25 hours. <c>ChangedHour</c> is the skipped or repeated one.</summary>
    private sealed record ChangeDay(long StartTicks, bool IsShort, int ChangedHour)
    {
        private readonly int[] periods = new int[SpareHour + 1];

        public bool[] Used { get; } = new bool[SpareHour + 1];

        public bool EndsAnHourEarly => IsShort && Used[ChangedHour] && Used[22] && !Used[23];

        public bool FollowsTheClocks =>
            IsShort ? !Used[ChangedHour] || EndsAnHourEarly : Used[SpareHour] || periods[ChangedHour] > periods[12];

        public bool IsPlain => Used[ChangedHour] && Used[23] && periods.Take(SpareHour).All(count => count == periods[0]);

        public void Add(long ticksFromMidnight, bool isUsed)
        {
            var hour = (int)Math.Clamp(ticksFromMidnight / Hour, 0, SpareHour);
            periods[hour]++;
            Used[hour] |= isUsed;
        }
    }
}
