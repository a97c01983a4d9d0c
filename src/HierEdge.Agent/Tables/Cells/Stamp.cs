using System.Runtime.CompilerServices;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>A date, a time or both, as written. A date such as 01/02/2024 is kept day-first until the file's order is known.</summary>
internal record struct Stamp
{
    public int Year;
    public int Month;
    public int Day;

    /// <summary>
    /// Whether day and month may be either way round, because the date is three numbers and does not start with a full year.
    /// </summary>
    public bool IsOrderOpen;
    public bool IsDotted;
    public bool HasShortYear;

    public bool HasTime;

    /// <summary>The time since midnight. 24:00 is a whole day.</summary>
    public long TimeTicks;
    public int? OffsetMinutes;

    public readonly bool HasDate => Day > 0;

    /// <summary>Two-digit years are read as 1970 to 2069, because no meter log is older.</summary>
    public static int FullYear(int twoDigits) => twoDigits + (twoDigits < 70 ? 2000 : 1900);

    /// <summary>The clock reading in ticks, or null if there is no such date in that order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly long? Clock(DateOrder order)
    {
        var (year, month, day) = !IsOrderOpen || order == DateOrder.Dmy ? (Year, Month, Day)
            : order == DateOrder.Mdy ? (Year, Day, Month)
            : (HasShortYear ? FullYear(Day) : 0, Month, Year % 100);
        return year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && (day <= 28 || day <= DateTime.DaysInMonth(year, month))
            ? new DateOnly(year, month, day).DayNumber * TimeSpan.TicksPerDay + TimeTicks
            : null;
    }

    public static Stamp Of(DateTime clock, int? offsetMinutes = null) => new()
    {
        Year = clock.Year,
        Month = clock.Month,
        Day = clock.Day,
        HasTime = true,
        TimeTicks = clock.TimeOfDay.Ticks,
        OffsetMinutes = offsetMinutes,
    };

    /// <summary>Combines this date with another stamp's time of day.</summary>
    public readonly Stamp At(in Stamp time) =>
        this with { HasTime = true, TimeTicks = time.TimeTicks, OffsetMinutes = time.OffsetMinutes ?? OffsetMinutes };
}
