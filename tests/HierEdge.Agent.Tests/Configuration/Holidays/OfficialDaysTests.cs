using System.Globalization;
using HierEdge.Agent.Configuration.Holidays;

namespace HierEdge.Agent.Tests.Configuration.Holidays;

/// <summary>Each rule in years where it applies, and beside them the days that it must leave alone.</summary>
public class OfficialDaysTests
{
    [Theory]
    [InlineData("AU-ACT", "2024-05-27 2026-06-01 2029-10-01", "", "2026-09-28 2029-10-08")]
    [InlineData("AU-NSW", "2026-04-27 2027-04-26", "", "2032-04-26")]
    [InlineData("AU-NT", "2027-04-26", "", "2026-04-27")]
    [InlineData("AU-QLD", "2027-04-26", "2026-08-12 2028-08-16", "2026-04-27")]
    [InlineData("AU-VIC", "2020-10-23 2026-09-25 2028-09-29", "", "2020-09-25")]
    [InlineData("AU-WA", "2024-09-23 2025-09-29", "", "2024-09-30")]
    [InlineData("BR", "2024-11-20 2026-11-20", "", "2023-11-20")]
    [InlineData("CA", "2026-09-30 2026-10-12 2026-12-28", "2026-04-06 2026-08-03", "")]
    [InlineData("CA-AB", "2026-10-12", "2026-04-06 2026-08-03 2026-09-30", "")]
    [InlineData("CA-BC", "2026-08-03 2026-09-30", "", "2022-09-30")]
    [InlineData("CA-NL", "2026-04-03 2038-04-23", "2026-03-16 2026-07-13 2026-10-12", "")]
    [InlineData("CA-NU", "2026-07-09", "", "2019-07-09")]
    [InlineData("CA-ON", "2027-12-27 2027-12-28", "", "2022-09-19 2026-09-30 2028-10-02")]
    [InlineData("CA-PE", "2026-09-30", "2026-05-18 2026-08-21", "")]
    [InlineData("CA-QC", "2026-06-24", "", "2026-09-30 2029-10-01")]
    [InlineData("CA-SK", "2026-08-03", "", "2027-09-30")]
    [InlineData("CA-YT", "2026-08-17 2027-06-21", "", "2026-06-24 2026-08-03")]
    [InlineData("CH-AR", "2025-12-26", "", "2026-05-01 2028-12-26")]
    [InlineData("CH-GE", "2026-12-31", "", "")]
    [InlineData("CH-GL", "2025-04-03 2026-04-09", "", "2026-04-02")]
    [InlineData("CH-GR", "2026-04-06", "2026-01-06 2026-12-08", "")]
    [InlineData("CH-JU", "2026-06-23", "", "")]
    [InlineData("CH-LU", "2026-01-02", "", "2026-01-06")]
    [InlineData("CH-OW", "2026-09-25", "", "")]
    [InlineData("CH-TI", "2026-06-29", "", "")]
    [InlineData("CH-VD", "2024-09-16 2025-09-22", "", "2025-09-15")]
    [InlineData("DK", "2028-06-05", "2026-05-01 2026-06-05", "")]
    [InlineData("FR-PF", "2026-03-05 2026-11-20", "", "2024-11-20 2026-06-29")]
    [InlineData("GR", "2022-05-02 2024-05-07 2027-05-04 2032-05-04", "", "2024-05-01 2026-05-04")]
    [InlineData("HR", "2019-06-25 2019-10-08 2020-11-18", "", "2019-05-30 2020-10-08")]
    [InlineData("HU", "2025-10-24 2026-01-02 2026-08-21", "", "2027-08-19")]
    [InlineData("IT", "2027-10-04", "", "2024-10-04")]
    [InlineData("JP", "2021-07-23 2026-09-22 2032-09-21", "", "2021-10-11 2025-09-16 2027-09-21")]
    [InlineData("KZ", "2025-06-06 2026-03-24 2026-03-25 2026-05-27 2026-10-26 2027-03-15", "", "2024-01-08 2026-08-31 2026-12-01")]
    [InlineData("LV", "2026-06-23", "2026-01-02 2026-06-22", "")]
    [InlineData("ME", "2025-07-15 2028-05-23", "", "2020-11-13")]
    [InlineData("NL", "2025-05-05 2016-05-05", "2026-04-03 2026-05-05", "")]
    [InlineData("NZ-AUK", "2035-06-29", "", "")]
    [InlineData("RS", "2026-02-17 2027-05-04 2029-11-12", "", "2026-05-04")]
    [InlineData("SK", "2023-09-01 2025-09-15 2027-09-15", "", "2026-05-08 2026-09-01 2026-09-15 2026-11-17")]
    public void A_calendar_agrees_with_the_law(string code, string closed, string minor, string worked)
    {
        var calendar = PublicHolidays.Find(code)!;
        (bool, bool) KindOf(DateOnly day) => (calendar.In(day.Year).Major.Contains(day), calendar.In(day.Year).Minor.Contains(day));
        void AssertAre(string dates, bool isMajor, bool isMinor) => Assert.All(
            dates.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(date => DateOnly.Parse(date, CultureInfo.InvariantCulture)),
            day => Assert.Equal((isMajor, isMinor), KindOf(day)));

        AssertAre(closed, isMajor: true, isMinor: false);
        AssertAre(minor, isMajor: false, isMinor: true);
        AssertAre(worked, isMajor: false, isMinor: false);
    }

    [Fact]
    public void Orthodox_Easter_agrees_with_the_package() => Assert.All(
        Enumerable.Range(2000, 100),
        year => Assert.Contains(
            new HolidayYear(year, []).OrthodoxEaster.AddDays(50).ToDateTime(TimeOnly.MinValue), PublicHolidays.Find("GR")!.DaysOf(year)));
}
