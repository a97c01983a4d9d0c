namespace HierEdge.Agent.Tables.Cells;

/// <summary>The lengths of "from - to" periods.</summary>
internal static class PeriodLength
{
    /// <summary>From one time of day to the next time that the clock shows another. The same time is a day later.</summary>
    public static long Between(long fromTicks, long toTicks) =>
        toTicks > fromTicks ? toTicks - fromTicks : toTicks - fromTicks + TimeSpan.TicksPerDay;

    /// <summary>A period that is written up to its last minute or second, as 00:00 - 00:14 is, lasts that much longer.</summary>
    public static long Round(long ticks)
    {
        var shortfall = TimeSpan.TicksPerMinute - ticks % TimeSpan.TicksPerMinute;
        return shortfall <= TimeSpan.TicksPerSecond ? ticks + shortfall
            : (ticks + TimeSpan.TicksPerMinute) % (5 * TimeSpan.TicksPerMinute) == 0 ? ticks + TimeSpan.TicksPerMinute
            : ticks;
    }
}
