using System.Globalization;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>The days since 2018 that follow no rule, and that the package lacks or has wrong.</summary>
internal static class DecreedDays
{
    public static void Apply(string code, HolidayYear days)
    {
        var country = code.Split('-')[0];
        IEnumerable<DateOnly> InYear(string dates) => dates.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(date => DateOnly.ParseExact(date, "yyyy-MM-dd", CultureInfo.InvariantCulture)).Where(day => day.Year == days.Year);

        var (added, removed) = Changes(country is "NZ" ? country : code);
        days.Remove(InYear(removed));

        // Latvia's moved days bind only the state's own offices.
        if (code == "LV")
            days.AddMinor(InYear(added));
        else
            days.Add(InYear(added));
        days.LacksDecree = days.Year > LastYearOfDecrees(code);
    }

    /// <summary>Null for a country that does not move working days each year.</summary>
    private static int? LastYearOfDecrees(string code) => code switch
    {
        "HU" or "LV" => 2026,
        "KZ" => 2025,
        _ => null,
    };

    private static (string Added, string Removed) Changes(string code) => code switch
    {
        "AU-ACT" => ("2020-04-20", ""),
        "AU-NSW" => ("2026-04-27 2027-04-26", ""),
        "AU-VIC" => ("2020-10-23", "2020-09-25"),
        "AU-WA" => ("2024-09-23", "2024-09-30"),
        "CA-AB" or "CA-MB" or "CA-NT" or "CA-NU" or "CA-ON" or "CA-QC" or "CA-SK" => ("", "2022-09-19"),
        "DE-BE" => ("2020-05-08", ""),
        "HU" => (
            "2018-03-16 2018-04-30 2018-10-22 2018-11-02 2018-12-24 2018-12-31 2019-08-19 2019-12-24 2019-12-27 2020-08-21 2020-12-24 "
            + "2021-12-24 2022-03-14 2022-10-31 2024-08-19 2024-12-24 2024-12-27 2025-05-02 2025-10-24 2025-12-24 2026-01-02 2026-08-21 "
            + "2026-12-24", ""),
        "JP" => (
            "2019-04-30 2019-05-01 2019-05-02 2019-10-22 2020-07-23 2020-07-24 2020-08-10 2021-07-22 2021-07-23 2021-08-09",
            "2019-12-23 2020-07-20 2020-08-11 2020-10-12 2021-07-19 2021-08-11 2021-10-11"),
        "KZ" => (
            "2018-03-09 2018-04-30 2018-05-08 2018-08-31 2018-12-31 2019-05-10 2020-01-03 2020-05-08 2020-12-18 2021-07-05 2022-03-07 "
            + "2022-08-29 2022-10-24 2023-07-07 2024-05-08 2025-01-03", "2020-05-11"),
        "LV" => ("2026-01-02 2026-06-22", ""),
        "ME" => ("2024-11-14", ""),
        "NZ" => ("2035-06-29", ""),
        "PL" => ("2018-11-12", ""),
        "SI" => ("2023-08-14", ""),
        "SK" => ("2018-10-30", ""),
        "ZA" => ("2019-05-08 2021-11-01", ""),
        _ => ("", ""),
    };
}
