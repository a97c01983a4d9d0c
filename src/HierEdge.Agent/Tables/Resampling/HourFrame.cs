using HierEdge.Agent.Hours;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>A run of consecutive hours that covers every row of a file.</summary>
internal sealed record HourFrame(long StartTicks, int Hours)
{
    private const long Hour = TimeSpan.TicksPerHour;

    /// <summary>This many values take 1 GiB of memory.</summary>
    private const long MaxCells = 1L << 27;

    public static HourFrame For(RowStatistics statistics, List<ValueSeries> series, TimeZoneInfo zone, bool isCanonical, TableReport report)
    {
        var first = statistics.Reader.Earliest.Ticks;
        var last = statistics.Reader.Latest.Ticks;
        var hours = (last - first) / Hour + 1;
        if (hours * series.Count > MaxCells)
        {
            throw report.Refuse($"{hours} hours of {series.Count} meters are more than the limit of {MaxCells} values. "
                + "Split the file into files that each cover a shorter time.");
        }
        if (isCanonical)
            return new HourFrame(first, (int)hours);

        // Whole hours that start at half past are kept as they are, not shared out between the zone's hours.
        var keepsOwnHours = statistics is { OffHourCount: 0, LengthTicks: 0 or Hour } && first % (Hour / 4) == 0
            && series.TrueForAll(each => each.Kind != ValueKind.Register);
        var start = keepsOwnHours ? first : HourGrid.Of(zone).StartOf(new DateTimeOffset(first, TimeSpan.Zero)).UtcTicks;
        return new HourFrame(start - 2 * Hour, (int)hours + 5);
    }

    /// <summary>Moves a stamp that is a little early or late to the step that it stands for.</summary>
    public long Snap(long ticks, long step)
    {
        var late = (ticks - StartTicks) % step;
        if (late == 0 || Hour % step != 0)
            return ticks;
        return late <= RowSpacing.Slack(step) ? ticks - late : step - late <= RowSpacing.Slack(step) ? ticks + step - late : ticks;
    }

    /// <summary>The indexes of the hours that a span of time overlaps.</summary>
    public Range Touched(long from, long to)
    {
        var first = (int)((from - StartTicks) / Hour);
        return first..Math.Max((int)((to - StartTicks + Hour - 1) / Hour), first + 1);
    }
}
