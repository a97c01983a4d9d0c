namespace HierEdge.Forecasting.Series;

/// <summary>
/// Moves between real hours and the hours of the wall clock, on which every week is 168 hours long.
/// Models see only wall-clock hours, so daylight saving never shifts a weekly pattern.
/// </summary>
internal sealed class LocalClock
{
    private readonly int[] localHourOfRow;
    private readonly int[] stepOfForecastHour;
    private readonly TimeZoneInfo zone;
    private readonly long ticksPastTheHour;

    // This is wall-clock hour 0, in hours since the start of the year 1, which was a Monday at midnight.
    private readonly int first;

    public LocalClock(HourlyTable history, int horizonHours, TimeZoneInfo zone)
    {
        this.zone = zone;
        ticksPastTheHour = (history.End.UtcTicks + zone.GetUtcOffset(history.End).Ticks) % TimeSpan.TicksPerHour;
        var local = new int[history.Hours + horizonHours];
        for (var row = 0; row < local.Length; row++)
            local[row] = HoursSinceYearOne(history.Start.AddHours(row));
        first = local.Min();
        localHourOfRow = [.. local.Take(history.Hours).Select(hour => hour - first)];
        HistoryHours = localHourOfRow.Max() + 1;

        // When the clocks go back, the forecast can begin with the hour that the history ended with. That hour takes next week's
        // forecast.
        stepOfForecastHour = [.. local.Skip(history.Hours)
            .Select(hour => hour - first - HistoryHours)
            .Select(step => step < 0 ? step + Cycle.Week : step)];
        HorizonHours = stepOfForecastHour.Max() + 1;
    }

    /// <summary>The length of the history on the wall clock.</summary>
    public int HistoryHours { get; }

    /// <summary>How many wall-clock hours after the history cover the horizon.</summary>
    public int HorizonHours { get; }

    /// <summary>The <see cref="DateOnly.DayNumber"/> of a wall-clock hour.</summary>
    public int DayOf(int hour) => (first + hour) / Cycle.Day;

    /// <summary>When a wall-clock hour starts. It keeps the minutes past the hour that the history's hours start at.</summary>
    public DateTimeOffset InstantOf(int hour)
    {
        var wall = new DateTime((first + hour) * TimeSpan.TicksPerHour + ticksPastTheHour);
        return new DateTimeOffset(wall, zone.GetUtcOffset(wall));
    }

    /// <summary>Returns the hours since Monday's midnight.</summary>
    public int HourOfWeek(int hour) => (first + hour) % Cycle.Week;

    /// <summary>Puts the first column of another table on this wall clock, up to the horizon. An hour that it lacks is NaN.</summary>
    public double[] Align(HourlyTable table)
    {
        var local = new double[HistoryHours + HorizonHours];
        Array.Fill(local, double.NaN);
        for (var row = 0; row < table.Hours; row++)
        {
            if (HoursSinceYearOne(table.Start.AddHours(row)) - first is >= 0 and var hour && hour < local.Length)
                local[hour] = table[0][row];
        }
        return local;
    }

    /// <summary>Puts a column on the wall clock. A skipped hour is missing, and a repeated hour is the mean of the two.</summary>
    public double[] ToLocal(double[] column)
    {
        var local = new double[HistoryHours];
        Array.Fill(local, double.NaN);
        for (var row = 0; row < column.Length; row++)
        {
            ref var kwh = ref local[localHourOfRow[row]];
            if (HourlyTable.IsReading(column[row]))
                kwh = double.IsNaN(kwh) ? column[row] : (kwh + column[row]) / 2;
        }
        return local;
    }

    /// <summary>Converts a wall-clock forecast to the real hours of the horizon.</summary>
    public double[] FromLocal(double[] forecast) => Array.ConvertAll(stepOfForecastHour, step => forecast[step]);

    private int HoursSinceYearOne(DateTimeOffset instant) =>
        (int)((instant.UtcTicks + zone.GetUtcOffset(instant).Ticks) / TimeSpan.TicksPerHour);
}
