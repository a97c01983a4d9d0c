namespace HierEdge.Agent.Tests.Tables.Layouts;

public class TrendReportTests
{
    internal const string WithKey = """
        "Key   Name:Suffix   Trend Definitions Used"
        "Point_1:","ROOF.AIR.TEMP","","30 minutes"
        "Point_2:","LIFT.KW","","30 minutes"
        "Date Range:","1/13/2026 06:00:00 - 1/13/2026 07:30:00"
        ""
        "<>Date","Time","Point_1","Point_2"
        "1/13/2026","06:00:00","41.5","4"
        "1/13/2026","06:30:00","42.5","6"
        "1/13/2026","07:00:00","40.5","Data Loss"
        "1/13/2026","07:30:00","No Data","2"
        " ***** End of Report *****"
        """;

    [Fact]
    public void A_key_above_the_table_gives_the_names_and_units() =>
        Assert.Equal("2026-01-13 06:00 LIFT.KW=5,_", TestTables.Read(WithKey).Show());

    [Fact]
    public void Rows_may_end_before_an_empty_column_of_notes() =>
        Assert.Equal([2, 3], TestTables.Read(TestTables.Every(60, "Start,kWh,Notes", "2 3"))[0].ToArray());

    [Fact]
    public void A_register_under_the_title_timestamp_is_not_taken_for_hourly_use() =>
        Assert.Equal([10, 15, 12], TestTables.Read(TestTables.Every(60, "TIMESTAMP,KWH", "9000 9010 9025 9037"))[0].ToArray());

    [Fact]
    public void Received_energy_beside_delivered_energy_gives_a_warning()
    {
        List<string> notes = [];
        TestTables.Read(TestTables.Every(60, "Start,Delivered,Received", "2.5,0.1 3.5,0.7 1.5,0.2"), notes: notes);
        Assert.Contains(notes, note => note.Contains("exported"));
    }

    [Fact]
    public void A_column_of_quality_marks_estimates_also_in_rows_that_must_be_sorted()
    {
        var table = TestTables.Read(TestTables.Every(-60, "Start,kWh,Quality", "0,Missing 3,Estimated 2,Actual"));
        Assert.Equal([2, 3, double.NaN], table[0].ToArray());
        Assert.Equal([false, true, false], table.Estimated(0).ToArray());
    }
}
