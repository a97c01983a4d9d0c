using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>A site's closed days: the public holidays of any year, and days of its own.</summary>
internal sealed record HolidayCalendar(IReadOnlyList<PublicHolidays> Regions, IReadOnlyCollection<DateOnly> OwnDays)
{
    public static readonly HolidayCalendar None = new([], []);

    /// <summary>Each name is a code, a file or <c>none</c>. A relative path starts at <paramref name="folder"/>.</summary>
    public static HolidayCalendar Load(IEnumerable<string> names, string folder, Func<string, InputException> refuse)
    {
        List<PublicHolidays> regions = [];
        HashSet<DateOnly> ownDays = [];
        foreach (var name in names.Where(name => !name.Equals("none", StringComparison.OrdinalIgnoreCase)))
        {
            var path = Path.Combine(folder, name);
            if (PublicHolidays.Find(name) is { } region)
                regions.Add(region);
            else if (!File.Exists(path) && name.IndexOfAny(['.', '/']) < 0)
                throw refuse($"'{name}' is neither a known code nor a file. {PublicHolidays.Alternatives(name)}");
            else
                ownDays.UnionWith(ReadFile(path, refuse));
        }
        return new HolidayCalendar(regions, ownDays);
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
            var unknownYears = new List<int>();
            for (var year = firstYear; year <= lastYear; year++)
            {
                if (!TryAdd(region, year, holidays, minor))
                    unknownYears.Add(year);
            }
            if (unknownYears.Count > 0)
                note($"The holidays of {region.Code} are not known for {string.Join(", ", unknownYears)}. List them in a file.");
        }
        return options with { Holidays = holidays, MinorHolidays = [.. minor.Except(holidays)] };
    }

    private static HashSet<DateOnly> ReadFile(string path, Func<string, InputException> refuse)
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

    private static bool TryAdd(PublicHolidays region, int year, HashSet<DateOnly> holidays, HashSet<DateOnly> minor)
    {
        try
        {
            var minorDays = region.MinorDaysOf(year).Select(DateOnly.FromDateTime).ToHashSet();
            foreach (var day in region.DaysOf(year).Select(DateOnly.FromDateTime))
                (minorDays.Contains(day) ? minor : holidays).Add(day);
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // Calendars that follow the moon or a decree are known only up to some year, and each throws a different exception.
            return false;
        }
    }
}
