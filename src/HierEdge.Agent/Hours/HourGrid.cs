namespace HierEdge.Agent.Hours;

/// <summary>Where a site's hours begin: on its local hour, which in Kolkata is half past the UTC hour.</summary>
internal readonly record struct HourGrid(int MinutesPastUtcHour)
{
    public static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    // The grid follows standard time, so that every hour lasts 60 minutes even where daylight saving shifts by 30.
    public static HourGrid Of(TimeZoneInfo zone) => new((60 - zone.BaseUtcOffset.Minutes) % 60);

    /// <summary>The start of the hour that holds an instant.</summary>
    public DateTimeOffset StartOf(DateTimeOffset instant) => Floor(instant, Hour);

    /// <summary>Rounds down to a step, which is an hour or a whole fraction of one.</summary>
    public DateTimeOffset Floor(DateTimeOffset instant, TimeSpan step)
    {
        var ticksIntoStep = (instant.UtcTicks - MinutesPastUtcHour * TimeSpan.TicksPerMinute) % step.Ticks;
        return new DateTimeOffset(instant.UtcTicks - ticksIntoStep, TimeSpan.Zero);
    }
}
