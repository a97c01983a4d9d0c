using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Meaning;

public class ExportValueTests
{
    [Theory]
    [InlineData("Active energy Wh (A)", 0.006)]
    [InlineData("Wirkarbeit [MWh]", 6000)]
    [InlineData("Leistung (kW)", 3)]
    [InlineData("power_w", 0.003)]
    [InlineData("PowerkW", 3)]
    [InlineData("kWh/h", 3)]
    [InlineData("Usage kW·h", 6)]
    [InlineData("15 min consumption", 6)]
    [InlineData("Usage k Wh", 6)]
    [InlineData("Wing W", 6)]
    [InlineData("Panel m30", 6)]
    [InlineData("Wh m21", 0.006)]
    [InlineData("Wh_M2", 0.006)]
    [InlineData("Water heater", 6)]
    [InlineData("Energy (A)", 6)]
    public void Units_come_from_the_header(string title, double kwh) =>
        Assert.Equal(kwh, TestTables.Read(TestTables.Every(30, $"time,{title}", "4 2"))[0][0]);

    [Theory]
    [InlineData("OutsideDryBulbTemperature")]
    [InlineData("Globalstrahlung [W/m²]")]
    [InlineData("Gas (kWh)")]
    [InlineData("Water m3")]
    [InlineData("KWH/M2")]
    [InlineData("kwh_m2")]
    [InlineData("EUI_KWH_M2")]
    [InlineData("Blindarbeit kvarh")]
    [InlineData("Price €/kWh")]
    [InlineData("L1 (V)")]
    [InlineData("Max demand kW")]
    [InlineData("Power factor")]
    [InlineData("Energy (MJ)")]
    [InlineData("Multiplier")]
    [InlineData("1-1:5.29.0")]
    public void What_is_not_electricity_is_left_out_with_a_note(string title)
    {
        List<string> notes = [];
        Assert.Equal(["a"], TestTables.Read(TestTables.Every(30, $"time,a,{title}", "4,1 2,1"), notes: notes).Columns);
        Assert.Contains(notes, note => note.Contains("left out") && note.Contains(title));
    }

    [Theory]
    [InlineData(15, "a", "1 2 1 2 1 _ 1 2 2 1 2 1 1", "6,_,6,_")]
    [InlineData(15, "a", "1 2 1 2 1 -9999 1 2", "6,_")]
    [InlineData(15, "a", "1 2 1 2 1 4294967295 1 2 1 2 3.4028235e38 2", "6,_,_")]
    [InlineData(60, "Demand", "1 2 1", "1,2,1")]
    [InlineData(5, "a kW", "6 6 6 6 _ 6 6 6 6 6 6 6 6 6 6", "6,_")]
    [InlineData(45, "a", "3 6 3 6", "5,6,7")]
    [InlineData(30, "a", "5000 5001 5003 5004 5008", "3,5")]
    [InlineData(30, "a", "5000 5001 5003 0 5008 5009 5010", "3,5,2")]
    [InlineData(30, "a", "0 0 5003 5004 5008 5009 5010", "_,5,2")]
    [InlineData(30, "a", "5000 5001 5003 5004 1 2 4 5 7", "3,_,3,3")]
    [InlineData(60, "a", "5000 5001 _ _ 5007 5008", "1,2,2,2,1")]
    [InlineData(60, "a", "5000 5001 5002 5003 5004 5005 999999 5007 5008 5009 5010 5011 5012", "1,1,1,1,1,1,1,1,1,1,1,1")]
    [InlineData(60, "Register a", "0 1 3 4", "1,2,1")]
    public void Hours_are_whole_or_missing(int minutes, string title, string values, string hours) =>
        Assert.EndsWith($"={hours}", TestTables.Read(TestTables.Every(minutes, $"time,{title}", values)).Show());

    [Fact]
    public void A_counter_that_restarts_after_each_midnight_loses_no_hour()
    {
        int[] kwh = [.. Enumerable.Range(0, 96).Select(hour => 1 + hour % 3)];
        var today = kwh.Select((_, hour) => kwh[(hour - hour % 24)..(hour + 1)].Sum());
        var text = TestTables.Every(60, "time,Energy today", string.Join(' ', today), start: "2026-01-05 01:00");
        Assert.Equal($"2026-01-04 23:00 Energy_today={string.Join(',', kwh[1..])}", TestTables.Read(text, "Europe/Athens").Show());
    }

    [Fact]
    public void Demand_within_the_hour_needs_its_unit() => Assert.Contains(
        "--unit kW", Assert.Throws<InputException>(() => TestTables.Read(TestTables.Every(30, "time,Demand", "4 2"))).Message);

    [Fact]
    public void A_meters_number_is_not_a_reading() => Assert.Equal(
        ["a"], TestTables.Read(TestTables.Every(30, "time,Contador,a", string.Join(' ', Enumerable.Repeat("1234567,1", 12)))).Columns);

    [Fact]
    public void An_interval_may_change_within_a_file()
    {
        var text = TestTables.Every(60, "time,a", "4 8 4") + TestTables.Every(15, "", "1 2 1 2 2 1 2 2", start: "2026-01-05 09:00");
        Assert.Equal("2026-01-05 06:00 a=4,8,4,6,7", TestTables.Read(text).Show());
    }

    [Fact]
    public void Irregular_power_holds_until_the_next_reading() => Assert.Equal(
        "2026-01-05 06:00 a=2.6,_",
        TestTables.Read("time,a (kW)\n2026-01-05 06:00,6\n2026-01-05 06:07,0\n2026-01-05 06:41,6\n2026-01-05 07:04,1").Show());

    [Fact]
    public void A_canonical_table_is_never_guessed_at()
    {
        var text = TestTables.Every(60, "timestamp,gas,power_w", "5000,1 5001,2 5002,1 5003,2", start: "2026-01-05 01:00");
        Assert.Equal("2026-01-05 01:00 gas=5000,5001,5002,5003 power_w=1,2,1,2", TestTables.Read(text).Show());
    }

    [Theory]
    [InlineData("power", "1 2", "--unit")]
    [InlineData("a", "1 2 3 4 5 6 7 8 9 10 11 12 13 14", "--values")]
    [InlineData("Temperature", "1 2", "--column")]
    public void Doubt_about_values_names_the_flag(string title, string values, string flag) =>
        Assert.Contains(flag, Assert.Throws<InputException>(() => TestTables.Read(TestTables.Every(30, $"time,{title}", values))).Message);

    [Fact]
    public void Blocks_that_agree_count_once_and_blocks_that_differ_need_a_rule()
    {
        var block = TestTables.Every(30, "time,a", "2 1 4 3");
        Assert.EndsWith("a=3,7", TestTables.Read(block + block).Show());

        var both = block + TestTables.Every(30, "time,a", "3 2 5 4");
        Assert.Contains("--duplicates", Assert.Throws<InputException>(() => TestTables.Read(both)).Message);
        Assert.Equal(
            ["a=3,7", "a=5,9", "a=8,16"],
            Enum.GetValues<DuplicateRule>().Select(rule => TestTables.Read(both, options: new() { Duplicates = rule }).Show()[17..]));
    }

    [Theory]
    [InlineData("2, 1, ,4", "2,1,4")]
    [InlineData("2,1 1, ,4", "3,_,_")]
    public void Columns_of_one_node_are_added_or_take_turns(string values, string hours) => Assert.EndsWith(
        $" a={hours}",
        TestTables.Read(TestTables.Every(60, "time,x,y", values), options: new() { Columns = [("x", "a"), ("y", "a")] }).Show());

    [Theory]
    [InlineData("5028", "1,1,1,_")]
    [InlineData("5003", "1,1,1,0")]
    public void A_register_gap_of_days_is_missing_unless_the_meter_stood_still(string after, string hours) => Assert.Contains(
        $"a={hours}",
        TestTables.Read(TestTables.Every(60, "time,a", $"5000 5001 5002 5003 {string.Concat(Enumerable.Repeat("_ ", 48))}{after}")).Show());

    [Theory]
    [InlineData("time,humidity,Temp (°F)", "50,50 50,68 50,32", "15,0")]
    [InlineData("time,Dew point temp,Outdoor temp", "1,10 1,20 1,-3", "15,-3")]
    public void Weather_is_the_mean_temperature_in_celsius(string header, string values, string hours) => Assert.Equal(
        $"2026-01-05 06:00 temperature={hours}",
        TestTables.Read(TestTables.Every(30, header, values), options: new() { Values = ValueKind.Temperature }).Show());
}
