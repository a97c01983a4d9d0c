using System.Globalization;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>The local times and holidays of a table's rows.</summary>
internal sealed class RowCalendar(DateTimeOffset start, TimeZoneInfo zone, HashSet<DateOnly> holidays)
{
    public string InWords(int row) => TimeOf(row).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    /// <summary>Whether holidays make up at least half of the working days in a run.</summary>
    public bool IsMostlyHolidays(FlatRun run)
    {
        if (holidays.Count == 0)
            return false;
        var days = Enumerable.Range(run.Start, run.End - run.Start).Select(row => DateOnly.FromDateTime(TimeOf(row))).ToList();
        var closed = days.Count(holidays.Contains);
        return closed > 0 && 2 * closed >= days.Count(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));
    }

    private DateTime TimeOf(int row) => TimeZoneInfo.ConvertTime(start.AddHours(row), zone).DateTime;
}
