using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>A site's closed days: the public holidays of any year, and days of its own.</summary>
internal sealed record HolidayCalendar(IReadOnlyList<PublicHolidays> Regions, IReadOnlyCollection<DateOnly> OwnDays)
{
    public static readonly HolidayCalendar None = new([], []);

    /// <summary>The days that a file says are worked, whatever a calendar or another line says.</summary>
    public IReadOnlyCollection<DateOnly> OpenDays { get; init; } = [];

    /// <summary>Each name is a code, a file or <c>none</c>. A relative path starts at <paramref name="folder"/>.</summary>
    public static HolidayCalendar Load(IEnumerable<string> names, string folder, Func<string, InputException> refuse)
    {
        List<PublicHolidays> regions = [];
        List<HolidayFile> files = [];
        foreach (var name in names.Where(name => !name.Equals("none", StringComparison.OrdinalIgnoreCase)))
        {
            var path = Path.Combine(folder, name);
            if (PublicHolidays.Find(name) is { } region)
                regions.Add(region);
            else if (!File.Exists(path) && name.IndexOfAny(['.', '/']) < 0)
                throw refuse($"'{name}' is neither a known code nor a file. {PublicHolidays.Alternatives(name)}");
            else
                files.Add(ReadFile(path, refuse));
        }
        return new HolidayCalendar(regions, [.. files.SelectMany(file => file.Closed)])
        {
            OpenDays = [.. files.SelectMany(file => file.Open)],
        };
    }

    /// <summary>Adds to the options the holidays that fall in a history, and in the horizon after it.</summary>
    public ForecastOptions AddTo(ForecastOptions options, HourlyTable history, Action<string> note)
    {
        // A holiday just outside the period can make a bridge day inside it, and a holiday can be observed in the year before.
        const int MarginDays = 16;
        var firstYear = YearOf(history.Start, -MarginDays);
        var lastYear = YearOf(history.End, options.HorizonHours / 24 + MarginDays);
        var holidays = OwnDays.ToHashSet();
        HashSet<DateOnly> minor = [];
        foreach (var region in Regions)
        {
            List<int> unknownYears = [], undecreedYears = [];
            for (var year = firstYear; year <= lastYear; year++)
            {
                if (TryReckon(region, year) is not { } days)
                {
                    unknownYears.Add(year);
                    continue;
                }
                holidays.UnionWith(days.Major);
                minor.UnionWith(days.Minor);
                if (days.LacksDecree && !OwnDays.Concat(OpenDays).Any(day => day.Year == year))
                    undecreedYears.Add(year);
            }
            if (unknownYears.Count > 0)
                note($"The holidays of {region.Code} are not known for {string.Join(", ", unknownYears)}. List them in a file.");
            if (undecreedYears.Count > 0)
            {
                note($"{region.Code} moves working days by decree, and those of {string.Join(", ", undecreedYears)} are not known. "
                    + "List them in a holiday file.");
            }
        }
        holidays.ExceptWith(OpenDays);
        return options with { Holidays = holidays, MinorHolidays = [.. minor.Except(holidays).Except(OpenDays)], OpenDays = OpenDays };
    }

    private static HolidayFile ReadFile(string path, Func<string, InputException> refuse)
    {
        try
        {
            return HolidayFile.Read(path);
        }
        catch (InputException refusal)
        {
            throw refuse(refusal.Message);
        }
    }

    private static int YearOf(DateTimeOffset time, int daysLater) => DateOnly.FromDayNumber(
        Math.Clamp(DateOnly.FromDateTime(time.UtcDateTime).DayNumber + daysLater, 0, DateOnly.MaxValue.DayNumber)).Year;

    private static HolidayYear? TryReckon(PublicHolidays region, int year)
    {
        try
        {
            return region.In(year);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // Calendars that follow the moon or a decree are known only up to some year, and each throws a different exception.
            return null;
        }
    }
}
