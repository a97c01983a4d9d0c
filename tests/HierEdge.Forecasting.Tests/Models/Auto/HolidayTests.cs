using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Auto;

/// <summary>Days are counted from the Monday on which the simulated office starts.</summary>
public class HolidayTests
{
    private const int Today = 12 * 7;

    [Fact]
    public void Each_node_does_on_a_holiday_what_it_did_on_earlier_ones()
    {
        int[] holidays = [16, 37, 58, Today + 2];
        var table = Table(("office", Closed(Today, holidays)), ("guards", Closed(Today, [])));

        var forecast = table.Forecast(new() { Holidays = Dates(holidays), Explain = true });

        Expect.Close([10, 10, 2, 10, 10], Noons(forecast.Of("office")), 0.6);
        Expect.Close([10, 10, 10, 10, 10], Noons(forecast.Of("guards")), 0.6);
        var listed = forecast.Of("office").Explanation!.Treatments.Where(treatment => treatment.Kind == "holiday").ToList();
        Assert.Equal(holidays.Select(day => (Monday.AddDays(day), 24)), listed.Select(day => (day.Start, day.Hours)));
        Assert.Matches(@"The forecast was moved (9\d|100)% of the way to a S\w+day", listed[^1].Detail);
    }

    [Fact]
    public void A_first_holiday_is_taken_to_be_nearly_closed_and_a_minor_one_nearly_open()
    {
        var options = new ForecastOptions { Holidays = Dates(Today + 2), MinorHolidays = Dates(Today) };

        Expect.Close([7.6, 10, 2.8, 10, 10], Noons(Table(("a", Closed(Today, []))).Forecast(options).Of("a")), 0.5);
    }

    [Fact]
    public void Holidays_on_the_last_three_mondays_do_not_close_the_next()
    {
        int[] mondays = [Today - 21, Today - 14, Today - 7];

        var forecast = Table(("a", Closed(Today, mondays))).Forecast(new() { Holidays = Dates(mondays) });

        Expect.Office(0, forecast.Of("a"), tolerance: 0.6);
    }

    [Fact]
    public void A_day_between_a_holiday_and_the_weekend_follows_earlier_such_days()
    {
        var table = Table(("a", Closed(Today, [17, 18, 45, 46])));

        var forecast = table.Forecast(new() { Holidays = Dates(17, 45, Today + 3) });

        Expect.Close([10, 10, 10, 2, 2], Noons(forecast.Of("a")), 0.7);
    }

    [Fact]
    public void A_fortnights_closure_that_nobody_listed_is_found_and_kept_out()
    {
        var table = Table(("a", Closed(Today, [.. Enumerable.Range(Today - 14, 10)])));

        var node = table.Forecast(new() { Explain = true }).Of("a");

        Expect.Office(0, node, tolerance: 0.6);
        var closure = Assert.Single(node.Explanation!.Treatments);
        Assert.Equal(("closure", Monday.AddDays(Today - 14), 240), (closure.Kind, closure.Start, closure.Hours));
    }

    [Theory]
    [InlineData(5, 2.0)]
    [InlineData(1, 10.0)]
    public void Last_years_shutdown_week_comes_again_but_a_single_closed_day_does_not(int daysClosed, double mondayNoon)
    {
        var table = Table(("a", Closed(21 + 364, [.. Enumerable.Range(21, daysClosed)])));

        Assert.Equal(mondayNoon, Noons(table.Forecast().Of("a"))[0], 0.7);
    }

    [Fact]
    public void A_holiday_is_a_local_date()
    {
        // Auckland is 13 hours ahead of UTC until April.
        var options = new ForecastOptions { TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Pacific/Auckland"), Holidays = Dates(30) };

        var node = Table(("a", Hours(4 * Week, hour => Office(hour + 13)))).Forecast(options).Of("a");

        Expect.Close(Hours(Week, step => (step + 13) / 24 == 2 ? double.Lerp(Office(step + 13), 2, 0.9) : Office(step + 13)), node.Kwh);
    }

    private static DateOnly[] Dates(params int[] days) => [.. days.Select(day => DateOnly.FromDateTime(Monday.AddDays(day).Date))];

    private static double[] Closed(int days, int[] closed)
    {
        var random = new Random(closed.Length);
        return Hours(24 * days, hour => (closed.Contains(hour / 24) ? 2 : Office(hour)) + 0.4 * (random.NextDouble() - 0.5));
    }

    private static double[] Noons(NodeForecast node) => Hours(5, day => node.Kwh[24 * day + 12]);
}
