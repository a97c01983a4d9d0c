namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>One year of a calendar, with the words that its rules are written in.</summary>
internal sealed class HolidayYear(int year, IEnumerable<DateOnly> days)
{
    private readonly HashSet<DateOnly> major = [.. days];
    private readonly HashSet<DateOnly> minor = [];

    public int Year => year;

    /// <summary>The days on which most workplaces close.</summary>
    public IReadOnlySet<DateOnly> Major => major;

    /// <summary>The days that only some places or employers keep.</summary>
    public IReadOnlySet<DateOnly> Minor => minor;

    /// <summary>The government moves working days by a decree each year, and this year is after the last known one.</summary>
    public bool LacksDecree { get; set; }

    public DateOnly Easter => DateOnly.FromDateTime(PublicHoliday.UKBankHoliday.EasterMonday(year)).AddDays(-1);

    /// <summary>The first Sunday after the paschal full moon of the Julian calendar.</summary>
    public DateOnly OrthodoxEaster
    {
        get
        {
            var julianLagDays = (year / 100) - (year / 400) - 2;
            var fullMoon = Date(3, 21).AddDays(julianLagDays + (((19 * (year % 19)) + 15) % 30));
            return First(DayOfWeek.Sunday, fullMoon.AddDays(1));
        }
    }

    public static bool IsWeekend(DateOnly day) => day.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

    public static bool IsSunday(DateOnly day) => day.DayOfWeek == DayOfWeek.Sunday;

    public DateOnly Date(int month, int day) => new(year, month, day);

    /// <summary>The first such weekday on or after a date.</summary>
    public DateOnly First(DayOfWeek weekday, int month, int day) => First(weekday, Date(month, day));

    public void Add(params IEnumerable<DateOnly> added) => major.UnionWith(added);

    public void Remove(params IEnumerable<DateOnly> removed) => major.ExceptWith(removed);

    /// <summary>Adds the days if the condition holds, and otherwise removes them.</summary>
    public void KeepIf(bool isHoliday, params IEnumerable<DateOnly> kept)
    {
        Remove(kept);
        Add(isHoliday ? kept : []);
    }

    /// <summary>Adds the days as minor ones, or makes them minor.</summary>
    public void AddMinor(params IEnumerable<DateOnly> added)
    {
        Remove(added);
        minor.UnionWith(added);
    }

    /// <summary>Adds holidays. Each one that falls on a rest day also frees the next weekday that is not one of them.</summary>
    public void AddWithDaysInLieu(Func<DateOnly, bool> isRestDay, params IReadOnlyCollection<DateOnly> holidays)
    {
        HashSet<DateOnly> free = [.. holidays];
        foreach (var holiday in holidays.Where(isRestDay))
        {
            var day = holiday;
            while (IsWeekend(day) || !free.Add(day))
                day = day.AddDays(1);
        }
        Add(free);
    }

    private static DateOnly First(DayOfWeek weekday, DateOnly from) => from.AddDays((weekday - from.DayOfWeek + 7) % 7);
}
