using HierEdge.Agent.Tables;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Tables;

public class TableWriterTests
{
    [Fact]
    public void Stamps_carry_their_offset_and_a_formula_stays_text()
    {
        var table = new HourlyTable(new(2025, 10, 26, 0, 0, 0, TimeSpan.Zero), ["a/b", "-1-A1"], [[0.1, 2], [double.NaN, -4]]);
        Assert.Equal(
            "timestamp,a/b,'-1-A1\n2025-10-26T02:00:00+02:00,0.1,\n2025-10-26T02:00:00+01:00,2,-4\n",
            Write(table, "Europe/Berlin"));
    }

    [Theory]
    [InlineData("UTC")]
    [InlineData("America/St_Johns")]
    [InlineData("Australia/Lord_Howe")]
    public void A_year_of_any_values_reads_back_exactly_in_another_zone(string zone)
    {
        var random = new Random(11);
        double AnyKwh() => random.Next(10) == 0 ? double.NaN : (random.NextDouble() - 0.2) * Math.Pow(10, random.Next(-20, 20));
        string[] nodes = ["-basement", "όροφος/1", "timestamp"];
        double[][] values = [.. nodes.Select(_ => Enumerable.Range(0, 8760).Select(_ => AnyKwh()).ToArray())];
        var table = new HourlyTable(new(2025, 1, 1, 0, 30, 0, TimeSpan.Zero), nodes, values);

        List<string> notes = [];
        Assert.Equal(table.Show(), TestTables.Read(Write(table, zone), "Europe/Athens", notes).Show());
        Assert.Empty(notes);
    }

    private static string Write(HourlyTable table, string zone)
    {
        using var writer = new StringWriter();
        TableWriter.WriteCsv(writer, table, TimeZoneInfo.FindSystemTimeZoneById(zone));
        return writer.ToString();
    }
}
