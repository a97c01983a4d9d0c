using System.Globalization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Configuration.Holidays;

public class HolidayCalendarTests
{
    private readonly List<string> notes = [];

    [Fact]
    public void Greece_follows_the_Orthodox_Easter() => Assert.Equal(
        "01-01 01-06 02-23 03-25 04-10 04-13 05-01 06-01 08-15 10-28 12-25 12-26", In(2026, OptionsFor(2026, "GR").Holidays));

    [Theory]
    [InlineData("de-by", "DE", "01-06")]
    [InlineData("GB-SCT", "GB", "01-02")]
    [InlineData("uk_nir", "uk", "03-17")]
    [InlineData("CA-QC", "CA", "06-24")]
    [InlineData("AU-NSW", "AU", "10-05")]
    [InlineData("CH-ZH", "CH", "05-01")]
    [InlineData("FR-67", "FR", "12-26")]
    [InlineData("NZ-AUK", "NZ", "01-26")]
    [InlineData("PT-30", "PT", "07-01")]
    public void A_region_has_days_that_its_country_has_not(string region, string country, string day)
    {
        Assert.Contains(day, In(2026, OptionsFor(2026, region).Holidays));
        Assert.DoesNotContain(day, In(2026, OptionsFor(2026, country).Holidays));
    }

    [Fact]
    public void Every_code_has_holidays_in_every_year_and_every_country_of_the_package_has_a_code()
    {
        foreach (var code in PublicHolidays.Codes)
            Assert.All(Enumerable.Range(2015, 25), year => Assert.InRange(OptionsFor(year, code).Holidays.Count, 4, 25));
        Assert.All(notes, note => Assert.Contains("by decree", note));

        // The package lists Poland a second time, under a code that ISO does not have.
        var countries = Enum.GetNames<PublicHoliday.PublicHolidayCountryCode>().Where(name => name != "Po");
        Assert.Empty(countries.Except(PublicHolidays.Codes, StringComparer.OrdinalIgnoreCase));
    }

    [Fact]
    public void Federal_days_that_most_workplaces_do_not_keep_are_minor()
    {
        var options = OptionsFor(2025, "US");
        Assert.Equal("01-01 05-26 07-04 09-01 11-27 12-25", In(2025, options.Holidays));
        Assert.Equal("01-20 02-17 06-19 10-13 11-11", In(2025, options.MinorHolidays));
        Assert.Equal("01-21 02-18 10-14 11-11", In(2019, OptionsFor(2019, "US").MinorHolidays));
    }

    [Fact]
    public void A_site_adds_its_own_days_from_a_file_beside_the_site_file_and_they_are_not_minor()
    {
        using var folder = new TemporaryFolder();
        folder.Write("closed.txt", "2025-11-10..2025-11-11");
        var options = SiteWith("""["US", "closed.txt"]""", folder).Holidays.AddTo(new ForecastOptions(), HourOn(2025, 6, 1), notes.Add);
        Assert.Equal("01-01 05-26 07-04 09-01 11-10 11-11 11-27 12-25", In(2025, options.Holidays));
        Assert.DoesNotContain("11-11", In(2025, options.MinorHolidays));
    }

    [Fact]
    public void A_file_removes_days_of_a_calendar_and_of_another_file_whatever_their_order()
    {
        using var folder = new TemporaryFolder();
        folder.Write("open.txt", "open 2025-07-04 Stocktaking\n\"Open\",2025-10-01,2025-11-30\n OPEN: 2025-12-27");
        folder.Write("closed.txt", "2025-12-26..2025-12-28\n2025-03-03 open day");
        var site = SiteWith("""["open.txt", "US", "closed.txt"]""", folder);
        var options = site.Holidays.AddTo(new ForecastOptions(), HourOn(2025, 6, 1), notes.Add);
        Assert.Equal("01-01 03-03 05-26 09-01 12-25 12-26 12-28", In(2025, options.Holidays));
        Assert.Equal("01-20 02-17 06-19", In(2025, options.MinorHolidays));
    }

    [Theory, InlineData("HU"), InlineData("LV"), InlineData("KZ")]
    public void A_year_whose_decree_is_not_known_is_noted_until_a_file_has_days_in_it(string code)
    {
        using var folder = new TemporaryFolder();
        OptionsFor(2025, code);
        OptionsFor(2031, code, folder.Write("moved.txt", "2031-05-02"));
        Assert.Empty(notes);

        Assert.Contains(new DateOnly(2032, 1, 1), OptionsFor(2032, code, folder.PathOf("moved.txt")).Holidays);
        Assert.Contains($"{code} moves working days by decree, and those of 2032 are not known", Assert.Single(notes));
    }

    [Theory]
    [InlineData("\"XX\"", "Known: AT, AU,")]
    [InlineData("\"GB-XYZ\"", "Known for GB: GB, GB-ENG, GB-NIR, GB-SCT, GB-WLS.")]
    [InlineData("\"absent.txt\"", "no holiday file")]
    [InlineData("\".\"", "is a folder")]
    [InlineData("[\"GR\", 1]", "a list of texts")]
    public void A_bad_value_is_refused_with_its_key(string value, string phrase)
    {
        using var folder = new TemporaryFolder();
        var message = Assert.Throws<InputException>(() => SiteWith(value, folder)).Message;
        Assert.Contains("line 4: site.holidays", message);
        Assert.Contains(phrase, message);
    }

    [Fact]
    public void One_calendar_rolls_on_into_each_new_year_that_the_horizon_reaches()
    {
        var calendar = Load("GR");
        foreach (var year in new[] { 2026, 2027, 2040 })
        {
            var options = calendar.AddTo(new ForecastOptions { HorizonHours = 4000 }, HourOn(year, 10, 20), notes.Add);
            Assert.Contains(new DateOnly(year + 1, 3, 25), options.Holidays);
        }
    }

    [Fact]
    public void A_year_that_a_calendar_cannot_reckon_is_noted_and_the_others_still_count()
    {
        Assert.Contains(new DateOnly(2090, 3, 25), OptionsFor(2090, "TR", "GR").Holidays);
        Assert.Contains("TR are not known for 2090", Assert.Single(notes));
    }

    [Theory]
    [InlineData("2026-12-30..2027-01-01")]
    [InlineData("2026-12-30/2027-01-01")]
    [InlineData("2026-12-30 - 2027-01-01 Winter")]
    [InlineData("2026-12-30-2027-01-01")]
    [InlineData("2026-12-30 to 2027-01-01 # closed")]
    [InlineData("from,to,why\n\"2026-12-30\",\"2027-01-01\",\"Winter, all floors\"\n,,")]
    [InlineData("# 2026\n\n2026-12-30 to be confirmed\n2026-12-31,,Eve\n2027-1-1 - 1st of January")]
    public void A_file_may_write_its_days_in_many_ways(string text)
    {
        using var folder = new TemporaryFolder();
        var days = HolidayFile.Read(folder.Write("days.csv", $"\uFEFF{text.ReplaceLineEndings("\r\n")}")).Closed;
        Assert.Equal([new(2026, 12, 30), new(2026, 12, 31), new DateOnly(2027, 1, 1)], days.Order());
    }

    [Theory]
    [InlineData("24/12/2026", "not a date")]
    [InlineData("2026-02-30", "not a date")]
    [InlineData("Christmas", "not a date")]
    [InlineData("-2026-12-24", "write open 2026-12-24")]
    [InlineData("opening 2026-12-24", "not a date")]
    [InlineData("2026-12-24..", "not a date")]
    [InlineData("2026-12-24 - 2026-12-32", "not a date")]
    [InlineData("2026-12-24,2026-12-25,2026-12-26", "not a date")]
    [InlineData("2026-12-24..2026-01-01", "ends before")]
    [InlineData("2026-12-24..2207-01-01", "longer than 366")]
    public void A_bad_line_is_named(string line, string phrase)
    {
        var message = Assert.Throws<InputException>(() => HolidayFile.Parse($"2026-01-01\n\n{line}", "days.txt")).Message;
        Assert.StartsWith("days.txt, line 3: ", message);
        Assert.Contains(phrase, message);
    }

    [Fact]
    public void An_open_day_between_holidays_is_forecast_as_a_working_day()
    {
        // Eight weeks of an office, up to Monday 28 December.
        var start = new DateTimeOffset(2026, 11, 2, 0, 0, 0, TimeSpan.Zero);
        var kwh = Enumerable.Range(0, 56 * 24).Select(hour => hour / 24 % 7 < 5 && hour / 24 != 53 && hour % 24 is >= 8 and < 18 ? 20 : 4);
        var history = new HourlyTable(start, ["a"], [[.. kwh.Select((level, hour) => level + hour % 11 / 20.0)]]);
        double MondayNoon(HolidayCalendar calendar) =>
            Forecaster.Forecast(history, calendar.AddTo(new(), history, notes.Add)).Nodes[0].Kwh[12];

        Assert.InRange(MondayNoon(Load("DE-BY")), 0, 19);
        Assert.InRange(MondayNoon(Load("DE-BY") with { OpenDays = [new(2026, 12, 28)] }), 19.5, 21);
    }

    private static HolidayCalendar Load(params string[] names) => HolidayCalendar.Load(names, "", problem => new InputException(problem));

    private static HourlyTable HourOn(int year, int month, int day) => new(new(year, month, day, 0, 0, 0, TimeSpan.Zero), ["a"], [[1]]);

    private static string In(int year, IEnumerable<DateOnly> days) =>
        string.Join(' ', days.Where(day => day.Year == year).Order().Select(day => day.ToString("MM-dd", CultureInfo.InvariantCulture)));

    private static Site SiteWith(string holidays, TemporaryFolder folder) => SiteFile.Parse(
        $"[site]\nid = \"a\"\ntimezone = \"UTC\"\nholidays = {holidays}\n[[meter]]\nnode = \"a\"\npulses_per_kwh = 1\ngpio.line = 1",
        folder.PathOf("site.toml"));

    private ForecastOptions OptionsFor(int year, params string[] names) => Load(names).AddTo(new(), HourOn(year, 6, 1), notes.Add);
}
