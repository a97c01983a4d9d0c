namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>Mends the package's calendar of a region where the law differs from it.</summary>
internal static class RegionRules
{
    public static void Apply(string country, string region, HolidayYear days)
    {
        switch (country)
        {
            case "AU":
                Australia(region, days);
                break;
            case "CA":
                Canada(region, days);
                break;
            case "CH":
                Switzerland(region, days);
                break;
            case "FR":
                France(region, days);
                break;
        }
    }

    private static void Australia(string state, HolidayYear days)
    {
        var anzacDay = days.Date(4, 25);
        switch (state)
        {
            case "ACT" when days.Year >= 2018:
                // Reconciliation Day replaced Family and Community Day. Labour Day is in the same weeks, and stays.
                var labourDay = days.First(DayOfWeek.Monday, 10, 1);
                days.Remove(labourDay.AddDays(-7), labourDay.AddDays(7));
                days.Add(days.First(DayOfWeek.Monday, 5, 27));
                break;
            case "NT" or "SA" when anzacDay.DayOfWeek == DayOfWeek.Saturday:
                days.Remove(anzacDay.AddDays(2));
                break;
            case "QLD":
                days.AddWithDaysInLieu(HolidayYear.IsSunday, anzacDay);
                // Only Brisbane closes for the Royal Queensland Show.
                days.AddMinor(days.First(DayOfWeek.Wednesday, 8, 10));
                break;
            case "VIC" when days.Year >= 2016:
                // The Friday before the football final, which is normally on the last Saturday of September.
                days.Add(days.First(DayOfWeek.Saturday, 9, 24).AddDays(-1));
                break;
        }
    }

    // A day that is a statutory holiday in some provinces is left to each employer in others.
    private static void Canada(string province, HolidayYear days)
    {
        // The package moves some days to a Monday, so they are looked for in a span of days.
        DateOnly[] Listed(int month, int day, int span = 3) =>
            [.. Enumerable.Range(0, span).Select(days.Date(month, day).AddDays).Where(days.Major.Contains)];
        var civicHoliday = days.First(DayOfWeek.Monday, 8, 1);
        var truthAndReconciliation = Listed(9, 30);

        if (province is "" or "AB" or "PE")
            days.AddMinor(days.Easter.AddDays(1));
        if (province is "" or "AB" or "MB" or "NL" or "NS")
            days.AddMinor(civicHoliday);
        if (province is "NB" or "NS" or "PE")
            days.AddMinor(days.First(DayOfWeek.Monday, 5, 18));
        if (province is "NB" or "NL" or "NS" or "PE")
            days.AddMinor(days.First(DayOfWeek.Monday, 10, 8));
        if (province is "AB" or "NB" or "NL" or "NS")
            days.AddMinor(truthAndReconciliation);
        if ((province, days.Year) is ("ON" or "QC" or "SK", _) or ("BC" or "MB" or "YT", < 2023) or ("NT" or "NU" or "PE", < 2022))
            days.Remove(truthAndReconciliation);
        if (province is "" or "ON")
            days.AddWithDaysInLieu(HolidayYear.IsWeekend, days.Date(12, 25), days.Date(12, 26));

        switch (province)
        {
            case "NL":
                // The days of St Patrick, St George, midsummer and the Orangemen close only the government's offices.
                DateOnly[] offices = [.. Listed(3, 14, span: 7), .. Listed(4, 23), .. Listed(6, 24), .. Listed(7, 9, span: 7)];
                days.AddMinor(offices.Where(day => day != days.Easter.AddDays(-2)));
                break;
            case "NU":
                days.KeepIf(days.Year >= 2020, days.Date(7, 9));
                break;
            case "PE":
                days.AddMinor(days.First(DayOfWeek.Friday, 8, 15));
                break;
            case "YT":
                days.Remove([civicHoliday, .. Listed(6, 24)]);
                days.KeepIf(days.Year >= 2017, days.Date(6, 21));
                break;
        }
    }

    private static void Switzerland(string canton, HolidayYear days)
    {
        if (canton is "AI" or "AR" or "UR" && days.Date(12, 25).DayOfWeek is DayOfWeek.Monday or DayOfWeek.Friday)
            days.Remove(days.Date(12, 26));

        // The minor days are kept only in some of the canton's communes, or only in the afternoon.
        switch (canton)
        {
            case "AG":
                days.AddMinor(days.Date(5, 1), days.Date(8, 15));
                break;
            case "AR":
                days.Remove(days.Date(5, 1));
                break;
            case "FR":
                days.AddMinor(days.Date(5, 1));
                break;
            case "GE":
                days.Add(days.Date(12, 31));
                break;
            case "GL":
                // The Näfels pilgrimage gives way to Holy Week.
                var pilgrimage = days.First(DayOfWeek.Thursday, 4, 1);
                days.Add(pilgrimage == days.Easter.AddDays(-3) ? pilgrimage.AddDays(7) : pilgrimage);
                break;
            case "GR":
                days.AddMinor(days.Date(1, 6), days.Date(3, 19), days.Date(12, 8));
                break;
            case "JU":
                days.Add(days.Date(6, 23));
                break;
            case "LU":
                days.Add(days.Date(1, 2));
                days.Remove(days.Date(1, 6));
                break;
            case "NE":
                days.AddMinor(days.Easter.AddDays(60));
                break;
            case "OW":
                days.Add(days.Date(9, 25));
                break;
            case "SO":
                days.AddMinor(days.Date(3, 19), days.Date(5, 1), days.Date(12, 8));
                break;
            case "TI":
                days.Add(days.Date(6, 29));
                break;
            case "VD":
                // The Monday after the Federal Fast, which is the third Sunday of September.
                days.Add(days.First(DayOfWeek.Sunday, 9, 15).AddDays(1));
                break;
        }
    }

    private static void France(string region, HolidayYear days)
    {
        switch (region)
        {
            case "971":
                days.AddMinor(days.Easter.AddDays(-24));
                break;
            case "MF":
                days.AddMinor(days.Date(7, 21));
                break;
            case "PF":
                days.Add(days.Date(3, 5));
                days.KeepIf(days.Year < 2025, days.Date(6, 29));
                days.KeepIf(days.Year >= 2025, days.Date(11, 20));
                break;
            case "WF":
                days.Add(days.Date(6, 29));
                break;
        }
    }
}
