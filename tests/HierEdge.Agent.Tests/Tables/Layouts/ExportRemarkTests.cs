using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Layouts;

/// <summary>Columns and lines beside the readings, which change their meaning or only seem to.</summary>
public class ExportRemarkTests
{
    [Theory]
    [InlineData("time,a,Status", 6)]
    [InlineData("time,a (kWh),Messwertstatus", 6)]
    [InlineData("time,a,Unit", 0.003)]
    public void A_status_of_W_is_not_watts(string header, double kwh) =>
        Assert.Equal(kwh, TestTables.Read(TestTables.Every(30, header, "4,W 2,W"))[0][0]);

    [Theory]
    [InlineData("time,a,Time zone", "4,UTC 2,UTC", "06:00")]
    [InlineData("Time zone: UTC\ntime,a", "4 2", "06:00")]
    [InlineData("latitude,longitude,timezone\n52.5,13.4,UTC\n\ntime,a", "4 2", "06:00")]
    [InlineData("Zeitzone,UTC\ntime,a", "4 2", "06:00")]
    [InlineData("All times are in UTC\ntime,a", "4 2", "06:00")]
    [InlineData("Time zone: UTC\nlocal time,a", "4 2", "05:00")]
    [InlineData("Exported at 12:00 UTC\ntime,a", "4 2", "05:00")]
    [InlineData("Time zone: (UTC+02:00) Athens\ntime,a", "4 2", "05:00")]
    public void UTC_stated_beside_the_times_overrules_the_zone(string header, string values, string startInUtc) =>
        Assert.Equal($"2026-01-05 {startInUtc} a=6", TestTables.Read(TestTables.Every(30, header, values), "Europe/Berlin").Show());

    [Theory]
    [InlineData("Europe/Berlin", true)]
    [InlineData("Europe/Athens", false)]
    public void Another_zone_in_the_file_gets_a_note(string zone, bool isNoted)
    {
        List<string> notes = [];
        TestTables.Read(TestTables.Every(30, "Time zone: Europe/Athens\ntime,a", "4 2"), zone, notes);
        Assert.Equal(isNoted, notes.Exists(note => note.Contains("names the zone 'Europe/Athens'")));
    }

    [Theory]
    [InlineData("Time (Europe/Athens)", "Europe/Athens")]
    [InlineData("Zeit MEZ", "MEZ")]
    public void A_zone_in_the_title_gets_a_note(string title, string zone)
    {
        List<string> notes = [];
        TestTables.Read(TestTables.Every(30, $"{title},a", "4 2"), notes: notes);
        Assert.Contains(notes, note => note.Contains($"names the zone '{zone}'"));
    }

    [Theory]
    [InlineData("Timestamps mark the end of the interval", "05:00")]
    [InlineData("Zeitstempel = Intervallende", "05:00")]
    [InlineData("Times from the start to the end of the period", "06:00")]
    [InlineData("Billing period end", "06:00")]
    public void A_line_above_the_table_can_say_that_stamps_are_ends(string line, string start) =>
        Assert.Equal($"2026-01-05 {start} a=4,2", TestTables.Read(TestTables.Every(60, $"{line}\ntime,a", "4 2")).Show());

    [Fact]
    public void Logs_side_by_side_with_different_times_are_read_one_at_a_time()
    {
        const string text = "Time,a,Time,b\n2026-01-05 06:00,1,2026-01-05 09:00,3\n2026-01-05 07:00,2,2026-01-05 10:00,4\n";
        Assert.Contains("--column", Assert.Throws<InputException>(() => TestTables.Read(text)).Message);
        Assert.Equal("2026-01-05 06:00 a=1,2", TestTables.Read(text, options: new() { Columns = [("a", null)] }).Show());
        Assert.Equal("2026-01-05 09:00 b=3,4", TestTables.Read(text, options: new() { Columns = [("4", null)] }).Show());
    }

    [Fact]
    public void A_block_under_another_meters_name_is_refused_but_a_second_page_is_not()
    {
        static string Blocks(string second) =>
            TestTables.Every(60, "Meter: hvac\ntime,kWh", "1 2")
            + TestTables.Every(60, $"{second}\ntime,kWh", "3 1", start: "2026-01-05 08:00");

        Assert.Contains("line 5", Assert.Throws<InputException>(() => TestTables.Read(Blocks("Meter: lights"))).Message);
        Assert.EndsWith("=1,2,3,1", TestTables.Read(Blocks("Page 2\nMeter: hvac")).Show());
    }

    [Fact]
    public void A_day_that_is_in_the_file_twice_does_not_end_at_its_second_midnight()
    {
        var day = string.Join(' ', Enumerable.Range(0, 24).Select(hour => 1 + hour % 3));
        var text = TestTables.Every(60, "time,a", "3", start: "2026-01-05 23:00")
            + TestTables.Every(60, "", day, start: "2026-01-05 00:00");
        Assert.Equal($"2026-01-05 00:00 a={day.Replace(' ', ',')}", TestTables.Read(text).Show());
    }

    [Fact]
    public void Periods_of_several_registers_pass_the_repeated_hour()
    {
        string[] periods = ["01:30;02:00", "02:00;02:30", "02:30;02:00", "02:00;02:30", "02:30;03:00"];
        var text = "Date;From;To;Register;kWh\n"
            + string.Concat(periods.Select((period, row) => $"26.10.2025;{period};A;{1 + row % 3}\n26.10.2025;{period};B;0\n"));
        Assert.Equal("2025-10-25 23:00 A=_,5,3 B=_,0,0", TestTables.Read(text, "Europe/Berlin").Show());
    }

    [Fact]
    public void Weather_far_above_any_on_earth_is_in_kelvin() => Assert.Equal(
        10, TestTables.Read(TestTables.Every(60, "dt,temp", "283.15 280"), options: new() { Values = ValueKind.Temperature })[0][0], 1e-9);

    [Fact]
    public void Tariffs_that_take_turns_get_a_note()
    {
        List<string> notes = [];
        TestTables.Read(TestTables.Every(60, "time,night kWh,day kWh,ups kWh", "1,,5 ,2, ,3,4"), notes: notes);
        Assert.Contains(notes, note => note.Contains("night, day never have a value in the same hour"));
        notes.Clear();
        TestTables.Read(TestTables.Every(60, "time,hvac kWh,ups kWh", "1,5 ,2 3,"), notes: notes);
        Assert.DoesNotContain(notes, note => note.Contains("never have a value in the same hour"));
    }

    [Fact]
    public void Six_digits_with_a_leading_zero_are_no_Excel_day() =>
        Assert.Throws<InputException>(() => TestTables.Read("Date,Time,a\n031325,00:00,1\n031325,01:00,2\n"));

    [Fact]
    public void Opening_readings_beside_closing_ones_are_left_out()
    {
        int[] dial = [5000, 5001, 5003, 5007, 5008];
        var text = "From,To,Start reading,End reading\n" + string.Concat(Enumerable.Range(0, 4)
            .Select(hour => $"2026-01-05 0{hour}:00,2026-01-05 0{hour + 1}:00,{dial[hour]},{dial[hour + 1]}\n"));
        Assert.Equal("2026-01-05 01:00 End_reading=2,4,1", TestTables.Read(text).Show());
    }

    [Fact]
    public void Hours_of_a_day_may_be_titled_as_ranges()
    {
        var hours = Enumerable.Range(0, 24).ToList();
        var values = string.Join(',', hours.Select(hour => hour % 5));
        var text = $"Date,{string.Join(',', hours.Select(hour => $"{hour}-{hour + 1}"))},Total\n2026-01-05,{values},46\n";
        Assert.Equal($"2026-01-05 00:00 meter={values}", TestTables.Read(text).Show());
    }
}
