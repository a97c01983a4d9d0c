using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Tests.Weather;

public class WeatherMessageTests
{
    private static readonly DateTimeOffset Noon = new(2026, 1, 15, 12, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData("""[{"time":"2026-01-15T12:00:00Z","temperature":5},{"time":"2026-01-15T13:00:00.000Z","temperature":"10"}]""")]
    [InlineData("""
        {"weather.home":{"forecast":[{"condition":"fog","datetime":"2026-01-15T13:00:00+01:00","temperature":5},
        {"datetime":"2026-01-15T14:00:00+01:00","temperature":10},{"datetime":"2026-01-15T15:00:00+01:00"}]}}
        """)]
    [InlineData("""{"2026-01-15 14:00":5,"2026-01-15T15:00:00":10}""")]
    [InlineData("""{"1768478400":5,"1768482000000":10}""")]
    [InlineData("""
        {"utc_offset_seconds":-3600,"hourly_units":{"temperature_2m":"°F"},"current":{"time":"2026-01-15T11:15","temperature_2m":0},
        "hourly":{"time":["2026-01-15T11:00","2026-01-15T12:00","2026-01-15T13:00"],"temperature_2m":[41,50,null]}}
        """)]
    public void Each_form_gives_the_same_hours(string json) =>
        Assert.Equal(new Dictionary<DateTimeOffset, double> { [Noon] = 5, [Noon.AddHours(1)] = 10 }, Read(json));

    [Fact]
    public void Steps_of_hours_are_filled_in_and_Fahrenheit_is_converted()
    {
        var hours = Read("""{"2026-01-15T12:00Z":32,"2026-01-15T15:00Z":59,"2026-01-16T15:00Z":68}""", isFahrenheit: true);
        Assert.Equal([0, 5, 10, 15, 20], hours.OrderBy(hour => hour.Key).Select(hour => Math.Round(hour.Value, 9)));
    }

    [Theory]
    [InlineData("sunny", "not JSON")]
    [InlineData("21.5", "no times")]
    [InlineData("[1,null,{}]", "no times")]
    [InlineData("""[{"time":"soon","temperature":5}]""", "a time is")]
    [InlineData("""[{"time":"0001-01-01T00:00","temperature":5}]""", "a time is")]
    [InlineData("""{"2026-01-15T12:00Z":"mild"}""", "not a number")]
    [InlineData("""{"2026-01-15T12:00Z":"NaN"}""", "outside")]
    [InlineData("""{"2026-01-15T12:00Z":75}""", "unit = \"F\"")]
    [InlineData("""{"2026-01-15T12:00Z":5,"2026-01-16T12:00Z":6}""", "not the daily one")]
    [InlineData("""{"time":["2026-01-15T12:00Z"],"temperature":[1,2]}""", "differ in length")]
    public void A_message_of_no_use_says_why(string json, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => Read(json)).Message);

    [Fact]
    public void A_garbled_message_is_read_or_refused_but_never_a_fault()
    {
        var random = new Random(5);
        var reader = new WeatherMessage(TimeZoneInfo.Utc, isFahrenheit: false);
        for (var trial = 0; trial < 2000; trial++)
        {
            var bytes = """{"utc_offset_seconds":0,"hourly":{"time":["2026-01-15T11:00",1768482000],"temp":[4,5]}}"""u8.ToArray();
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            Assert.True(Record.Exception(() => reader.Read(bytes)) is null or InputException, Convert.ToHexString(bytes));
        }
    }

    private static Dictionary<DateTimeOffset, double> Read(string json, bool isFahrenheit = false) =>
        new WeatherMessage(TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens"), isFahrenheit).Read(Encoding.UTF8.GetBytes(json));
}
