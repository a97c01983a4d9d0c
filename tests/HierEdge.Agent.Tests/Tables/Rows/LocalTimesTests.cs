using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Tables.Rows;

public class LocalTimesTests
{
    [Theory]
    [InlineData("Europe/Berlin", "2025-10-26", "01=1 02=2 02=3 03=4", "2025-10-25 23:00 a=1,2,3,4")]
    [InlineData("Europe/Berlin", "2025-10-26", "03=4 02=3 02=2 01=1", "2025-10-25 23:00 a=1,2,3,4")]
    [InlineData("Europe/Dublin", "2025-10-26", "00=1 01=2 01=2 02=4", "2025-10-25 23:00 a=1,2,2,4")]
    [InlineData("Australia/Sydney", "2025-04-06", "01=1 02=2 02=3 03=4", "2025-04-05 14:00 a=1,2,3,4")]
    [InlineData("America/New_York", "2025-03-09", "01=1 03=2", "2025-03-09 06:00 a=1,2")]
    [InlineData("Asia/Kolkata", "2025-03-09", "00=1 01=2", "2025-03-08 18:30 a=1,2")]
    public void Local_hours_in_order_are_consecutive(string zone, string date, string hours, string expected)
    {
        List<string> notes = [];
        Assert.Equal(expected, TestTables.Read(Day(date, hours), zone, notes).Show());
        Assert.Empty(notes);
    }

    [Fact]
    public void One_row_for_the_repeated_hour_is_the_first_of_the_two()
    {
        List<string> notes = [];
        Assert.Equal("2025-10-25 23:00 a=1,2,_,4", TestTables.Read(Day("2025-10-26", "01=1 02=2 03=4"), "Europe/Berlin", notes).Show());
        Assert.Contains("line 3: 2025-10-26 02:00 came twice", notes[0]);
    }

    [Theory]
    [InlineData("01=1 02=2 03=4", "1,6")]
    [InlineData("01=1 02= 03=4", "1,4")]
    [InlineData("01=1 02=2", "1,2")]
    [InlineData("01=1 02=0 03=", "1,_")]
    public void A_row_for_the_skipped_hour_joins_the_next(string hours, string expected)
    {
        List<string> notes = [];
        Assert.Equal($"2025-03-30 00:00 a={expected}", TestTables.Read(Day("2025-03-30", hours), "Europe/Berlin", notes).Show());
        Assert.Contains("line 3: the clocks skipped 2025-03-30 02:00", Assert.Single(notes));
    }

    [Fact]
    public void A_repeated_hour_read_as_utc_points_to_the_timezone_option() =>
        Assert.Contains("--timezone", Assert.Throws<InputException>(() => TestTables.Read(Day("2025-10-26", "02=2 02=3"))).Message);

    private static string Day(string date, string hours) =>
        "timestamp,a\n" + string.Concat(hours.Split(' ').Select(hour => $"{date} {hour.Replace("=", ":00,")}\n"));
}
