using System.Globalization;
using PublicHoliday;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>Mends the package's calendar of a country where the law differs from it.</summary>
internal static class CountryRules
{
    public static void Apply(string country, HolidayYear days)
    {
        var year = days.Year;
        switch (country)
        {
            case "BR":
                days.KeepIf(year >= 2024, days.Date(11, 20));
                break;
            case "DK":
                // Employers decide on Labour Day and Constitution Day, unless those fall on Ascension Day or Whit Monday.
                DateOnly[] optional = [days.Date(5, 1), days.Date(6, 5)];
                days.AddMinor(optional.Except([days.Easter.AddDays(39), days.Easter.AddDays(50)]));
                break;
            case "GR":
                Greece(days);
                break;
            case "HR" when year < 2020:
                days.Remove(days.Date(11, 18));
                days.KeepIf(days.Easter.AddDays(60) == days.Date(5, 30), days.Date(5, 30));
                days.Add(days.Date(6, 25), days.Date(10, 8));
                break;
            case "IT":
                days.KeepIf(year >= 2026, days.Date(10, 4));
                break;
            case "JP":
                Japan(days);
                break;
            case "KZ":
                Kazakhstan(days);
                break;
            case "LT":
                days.KeepIf(year >= 2020, days.Date(11, 2));
                break;
            case "ME":
                days.Remove(days.Date(11, 13));
                days.AddWithDaysInLieu(HolidayYear.IsSunday, [
                    days.Date(1, 1), days.Date(1, 2), days.Date(5, 1), days.Date(5, 2), days.Date(5, 21), days.Date(5, 22),
                    days.Date(7, 13), days.Date(7, 14), .. year >= 2022 ? [days.Date(11, 13)] : Array.Empty<DateOnly>()]);
                break;
            case "NL":
                // Most employers work on Good Friday, and give Liberation Day only in every fifth year.
                days.AddMinor(days.Easter.AddDays(-2));
                if (year % 5 != 0 && days.Easter.AddDays(39) != days.Date(5, 5))
                    days.AddMinor(days.Date(5, 5));
                break;
            case "PT":
                days.AddMinor(days.Easter.AddDays(-47));
                break;
            case "RS":
                Serbia(days);
                break;
            case "SK":
                days.KeepIf(year < 2024, days.Date(9, 1));
                days.KeepIf(year < 2025, days.Date(11, 17));
                days.KeepIf(year != 2026, days.Date(5, 8), days.Date(9, 15));
                break;
            case "US":
                DateTime[] federalOnly =
                [
                    USAPublicHoliday.MartinLutherKing(year), USAPublicHoliday.PresidentsDay(year), USAPublicHoliday.Juneteenth(year),
                    USAPublicHoliday.ColumbusDay(year), USAPublicHoliday.VeteransDay(year),
                ];
                days.AddMinor([.. federalOnly.Select(DateOnly.FromDateTime).Where(days.Major.Contains)]);
                break;
        }
    }

    // Labour Day leaves Holy Week and Easter Monday for the Tuesday after, and a Sunday for the Monday.
    private static void Greece(HolidayYear days)
    {
        var mayDay = days.Date(5, 1);
        if (mayDay.DayNumber - days.OrthodoxEaster.DayNumber is >= -6 and <= 1 and var fromEaster)
        {
            days.KeepIf(fromEaster is -2 or 1, mayDay);
            days.Add(days.OrthodoxEaster.AddDays(2));
        }
        else
        {
            days.AddWithDaysInLieu(HolidayYear.IsSunday, mayDay);
        }
    }

    // A day between two holidays is a holiday too. In practice that happens only before the autumn equinox.
    private static void Japan(HolidayYear days)
    {
        var respectForTheAged = days.First(DayOfWeek.Monday, 9, 15);
        if (days.Major.Contains(respectForTheAged.AddDays(2)))
            days.Add(respectForTheAged.AddDays(1));
    }

    private static void Kazakhstan(HolidayYear days)
    {
        const int Always = 9999;
        (int Month, int Day, int From, int Until)[] civil =
        [
            (1, 1, 0, Always), (1, 2, 0, Always), (3, 8, 0, Always), (3, 15, 2027, Always), (3, 21, 2010, Always), (3, 22, 0, Always),
            (3, 23, 2010, Always), (5, 1, 0, Always), (5, 7, 2013, Always), (5, 9, 0, Always), (7, 6, 2009, Always), (8, 30, 0, 2025),
            (10, 25, 2022, Always), (12, 1, 2012, 2021), (12, 16, 0, Always), (12, 17, 0, 2021),
        ];
        days.Remove([.. days.Major]);
        days.AddWithDaysInLieu(
            HolidayYear.IsWeekend,
            [.. from day in civil where days.Year >= day.From && days.Year <= day.Until select days.Date(day.Month, day.Day)]);

        // Orthodox Christmas and Kurban Ait give no day in lieu. The second is announced each year, and can differ by a day.
        var islamic = new UmAlQuraCalendar();
        var firstYear = islamic.GetYear(new DateTime(days.Year, 1, 1));
        var feasts = Enumerable.Range(firstYear, 2).Select(year => DateOnly.FromDateTime(islamic.ToDateTime(year, 12, 10, 0, 0, 0, 0)));
        days.Add([days.Date(1, 7), .. feasts.Where(feast => feast.Year == days.Year)]);
    }

    // A state holiday on a Sunday frees the next working day, which is after Easter Monday.
    private static void Serbia(HolidayYear days) => days.AddWithDaysInLieu(
        HolidayYear.IsSunday,
        days.Date(1, 1), days.Date(1, 2), days.Date(2, 15), days.Date(2, 16), days.Date(5, 1), days.Date(5, 2), days.Date(11, 11),
        days.OrthodoxEaster.AddDays(1));
}
