namespace HierEdge.Agent.Tables.Cells;

/// <summary>The lengths of "from - to" periods.</summary>
internal static class PeriodLength
{
    /// <summary>Whether the time of day of the end is up to an hour after that of the start.</summary>
    public static bool IsShort(in Stamp start, in Stamp end) =>
        (end.TimeTicks - start.TimeTicks + TimeSpan.TicksPerDay) % TimeSpan.TicksPerDay is > 0 and <= TimeSpan.TicksPerHour;

    /// <summary>The time from one time of day until the clock next shows another. Equal times are a whole day apart.</summary>
    public static long Between(long fromTicks, long toTicks) =>
        toTicks > fromTicks ? toTicks - fromTicks : toTicks - fromTicks + TimeSpan.TicksPerDay;

    /// <summary>Adds the last minute or second to a period that is written without it, such as 00:00 - 00:14.</summary>
    public static long Round(long ticks)
    {
        var shortfall = TimeSpan.TicksPerMinute - ticks % TimeSpan.TicksPerMinute;
        return shortfall <= TimeSpan.TicksPerSecond ? ticks + shortfall
            : (ticks + TimeSpan.TicksPerMinute) % (5 * TimeSpan.TicksPerMinute) == 0 ? ticks + TimeSpan.TicksPerMinute
            : ticks;
    }
}
