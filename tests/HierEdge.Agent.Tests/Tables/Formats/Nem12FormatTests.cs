using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Formats;

public class Nem12FormatTests
{
    internal static readonly string Sample = "100,NEM12,202601150900,FROM,TO\n"
        + Channel("6100000001", "E1", "kWh", 30) + Day(13, 48, "1.5", "V") + "400,1,2,A,,\n400,3,3,S53,,\n400,4,4,A,,\n400,5,6,N,,\n"
        + "400,7,48,A,,\n500,O,S01,20260114,\n"
        + Channel("6100000001", "B1", "kWh", 30) + Day(13, 48, "7")
        + Channel("6100000001", "Q1", "kVArh", 30) + Day(13, 48, "9")
        + Channel("6100000002", "E1", "WH", 15) + Day(13, 96, "250", "E52")
        + Channel("6100000002", "E2", "MWh", 5) + Day(13, 288, "0.001") + "900\n";

    [Theory]
    [InlineData(",", ".")]
    [InlineData(";", ",")]
    [InlineData("\t", ".")]
    public void Each_channel_of_use_is_a_meter_in_market_time(string separator, string mark)
    {
        List<string> notes = [];
        var table = TestTables.Read(Sample.Replace(",", separator).Replace(".", mark), "Australia/Sydney", notes);
        Assert.Equal(new DateTime(2026, 1, 12, 14, 0, 0), table.Start.UtcDateTime);
        Assert.Equal(["6100000001/E1", "6100000002/E1", "6100000002/E2"], table.Columns);
        Assert.Equal([3, 3, double.NaN, 3], table[0][..4].ToArray());
        Assert.Equal([false, true, false, false], table.Estimated(0)[..4].ToArray());
        Assert.Equal(Enumerable.Repeat(1.0, 24), table[1].ToArray());
        Assert.Equal(24, table.Estimated(1).Count(true));
        Assert.Equal(Enumerable.Repeat(12.0, 24), table[2].ToArray());
        Assert.Contains(notes, note => note.Contains("Q1 (kVArh)") && note.Contains("--column 6100000001/B1"));
    }

    [Fact]
    public void Exported_energy_is_read_when_it_is_named() =>
        Assert.StartsWith("2026-01-12 14:00 solar=14,14,",
            TestTables.Read(Sample, options: new TableOptions { Columns = [("6100000001/B1", "solar")] }).Show());

    [Fact]
    public void The_newest_version_of_a_day_is_read_and_the_interval_may_change()
    {
        var table = TestTables.Read(Channel("N1", "E1", "kWh", 15) + Day(14, 96, "2") + Channel("N1", "E1", "kWh", 30)
            + Day(13, 48, "5", updated: "20260120000000") + Day(13, 48, "9", "E52"));
        Assert.Equal([.. Enumerable.Repeat(10.0, 24), .. Enumerable.Repeat(8.0, 24)], table[0].ToArray());
        Assert.DoesNotContain(true, table.Estimated(0).ToArray());
    }

    [Theory]
    [InlineData("kWh,30", "kWh,15", "line 3: this 300 record needs 96 values")]
    [InlineData("WH,15", "WH,30", "needs 48 values")]
    [InlineData("400,7,48", "400,7,49", "from 1 to 48")]
    [InlineData("20260113", "01/02/2026", "--dates")]
    [InlineData(",E1,E1,", ",,,", "a suffix")]
    public void A_record_that_does_not_fit_is_refused(string good, string bad, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => TestTables.Read(Sample.Replace(good, bad))).Message);

    /// <summary>The format holds whole days, so the half hours before and after the values are null.</summary>
    internal static byte[] HalfHours(DateTime start, double?[] kwh)
    {
        var market = start.AddHours(10);
        var days = new double?[2 * market.Hour].Concat(kwh).Chunk(48).Select((values, day) =>
            $"300,{market.AddDays(day):yyyyMMdd},{string.Join(',', values.Concat(new double?[48 - values.Length]))},A,,,,\n");
        return Encoding.UTF8.GetBytes($"100,NEM12,,,\n{Channel("N1", "E1", "kWh", 30)}{string.Concat(days)}900\n");
    }

    private static string Channel(string nmi, string suffix, string unit, int minutes) =>
        $"200,{nmi},E1B1Q1,{suffix},{suffix},N1,M1,{unit},{minutes},\n";

    private static string Day(int day, int count, string value, string quality = "A", string updated = "20260115000000") =>
        $"300,202601{day},{string.Join(',', Enumerable.Repeat(value, count))},{quality},,,{updated},\n";
}
