using System.Globalization;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Tests.Hours;

public sealed class HourGridTests
{
    [Theory]
    [InlineData("Europe/Athens", "2026-03-02T09:59:59Z", "2026-03-02T09:00:00Z")]
    [InlineData("Asia/Kolkata", "2026-03-02T09:29:59Z", "2026-03-02T08:30:00Z")]
    [InlineData("Asia/Kolkata", "2026-03-02T09:30:00Z", "2026-03-02T09:30:00Z")]
    [InlineData("Asia/Kathmandu", "2026-03-02T00:10:00Z", "2026-03-01T23:15:00Z")]
    [InlineData("America/St_Johns", "2026-01-15T12:00:00Z", "2026-01-15T11:30:00Z")]
    [InlineData("America/St_Johns", "2026-07-15T12:45:00+02:00", "2026-07-15T10:30:00Z")]
    public void An_hour_starts_on_the_local_hour(string zone, string instant, string start) =>
        Assert.Equal(At(start), GridOf(zone).StartOf(At(instant)));

    [Theory]
    [InlineData("Asia/Kolkata")]
    [InlineData("Asia/Kathmandu")]
    [InlineData("America/St_Johns")]
    [InlineData("Pacific/Chatham")]
    [InlineData("Europe/Dublin")]
    public void All_year_the_hour_that_holds_an_instant_starts_at_minute_zero_of_the_local_clock(string zone)
    {
        for (var instant = At("2026-01-01T00:00:00Z"); instant.Year == 2026; instant = instant.AddSeconds(3541))
        {
            var start = GridOf(zone).StartOf(instant);
            var local = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(start, zone);
            Assert.Equal((0, 0), (local.Minute, local.Second));
            Assert.InRange((instant - start).TotalSeconds, 0, 3599);
        }
    }

    [Fact]
    public void A_daylight_saving_of_half_an_hour_does_not_move_the_grid() =>
        Assert.Equal(At("2026-01-15T11:30:00Z"), GridOf("Australia/Lord_Howe").StartOf(At("2026-01-15T12:00:00Z")));

    [Fact]
    public void Steps_within_the_hour_count_from_the_local_hour() =>
        Assert.Equal(
            At("2026-03-02T09:45:00Z"), GridOf("Asia/Kathmandu").Floor(At("2026-03-02T10:05:00Z"), TimeSpan.FromMinutes(30)));

    private static HourGrid GridOf(string zone) => HourGrid.Of(TimeZoneInfo.FindSystemTimeZoneById(zone));

    private static DateTimeOffset At(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
