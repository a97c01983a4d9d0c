using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Formats;

public class GreenButtonFormatTests
{
    private const long Noon = 1_768_305_600;
    private const string Wh = "<uom>72</uom>";

    internal static readonly string Sample = Feed(
        Point(1, "Gas Street 4"), Point(2, "Depot"), Point(3, "Boiler", service: 1),
        Channel(1, 1, $"{Wh}<powerOfTenMultiplier>-1</powerOfTenMultiplier><flowDirection>1</flowDirection>",
            Reading(0, 3600, 15_000), Reading(3600, 3600, 25_000, quality: 8), Reading(7200, 3600, null)),
        Channel(1, 2, $"{Wh}<flowDirection>19</flowDirection>", Reading(0, 3600, 700)),
        Channel(1, 3, $"{Wh}<flowDirection>4</flowDirection>", Reading(0, 3600, 800)),
        Channel(1, 4, Wh, Reading(0, 86_400, 99_000)),
        Channel(1, 5, "<uom>73</uom>", Reading(0, 3600, 5000)),
        Channel(2, 6, $"{Wh}<powerOfTenMultiplier>3</powerOfTenMultiplier>",
            Reading(0, 3600, 7), Reading(0, 1800, 3), Reading(1800, 1800, 4, quality: 19), Reading(3600, 3600, 5)),
        Channel(2, 7, "<uom>38</uom>", Reading(0, 3600, 9000)),
        Channel(3, 8, Wh, Reading(0, 3600, 4000)));

    [Fact]
    public void Each_usage_point_gives_only_the_electricity_that_it_used()
    {
        List<string> notes = [];
        var table = TestTables.Read(Sample, notes: notes);
        Assert.Equal("2026-01-13 12:00 Gas_Street_4=1.5,2.5,_ Depot=7,5,_", table.Show());
        Assert.Equal([false, true, false], table.Estimated(0).ToArray());
        Assert.DoesNotContain(true, table.Estimated(1).ToArray());
        Assert.Contains(notes, note => note.Contains("Boiler (gas)") && note.Contains("--column Gas_Street_4_export"));
    }

    [Fact]
    public void Exported_energy_is_read_when_it_is_named() => Assert.Equal("2026-01-13 12:00 solar=0.7",
        TestTables.Read(Sample, options: new TableOptions { Columns = [("Gas_Street_4_export", "solar")] }).Show());

    [Fact]
    public void Mean_power_is_read_if_there_is_no_energy() => Assert.Equal("2026-01-13 12:00 Depot_mean=3",
        TestTables.Read(Feed(Point(1, "Depot"), Channel(1, 1, "<uom>38</uom>", Reading(0, 1800, 2000), Reading(1800, 1800, 4000)))).Show());

    [Fact]
    public void A_feed_of_one_meter_needs_no_links_or_titles() => Assert.Equal("2026-01-13 12:00 meter=2",
        TestTables.Read(Feed(Point(1, ""), Channel(1, 1, Wh, Reading(0, 3600, 2000))).Replace("<link", "<other")).Show());

    [Fact]
    public void A_register_gives_its_rises()
    {
        var feed = Feed(Point(1, "Depot"), Channel(1, 1, $"{Wh}<accumulationBehaviour>1</accumulationBehaviour>",
            [.. Enumerable.Range(0, 5).Select(hour => Reading(3600 * hour, 3600, 9_000_000 + 2000 * hour))]));
        Assert.Equal("2026-01-13 13:00 Depot_register=2,2,2,2", TestTables.Read(feed).Show());
    }

    [Theory]
    [InlineData("<feed ", "<!DOCTYPE feed [<!ENTITY one \"1\">]><feed ", "DTD")]
    [InlineData("</feed>", "", "cut short")]
    [InlineData("\"related\" href=\"ReadingType", "\"related\" href=\"Other", "which ReadingType")]
    [InlineData(Wh, "", "valid unit")]
    [InlineData("<kind>0", "<kind>2", "not electricity")]
    public void A_feed_that_leaves_doubt_is_refused(string good, string bad, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => TestTables.Read(Sample.Replace(good, bad))).Message);

    [Fact]
    public void A_tag_that_is_too_long_to_hold_is_refused() =>
        Assert.Throws<InputException>(() => TestTables.Read(Sample.Replace("</feed>", $"<a b=\"{new string('b', 2 << 20)}\"/></feed>")));

    internal static byte[] HalfHours(DateTime start, double?[] kwh) => Encoding.UTF8.GetBytes(Feed(Point(1, "Depot"), Channel(1, 1, Wh,
        [.. kwh.Select((value, row) =>
            Reading((long)(start - DateTime.UnixEpoch).TotalSeconds - Noon + 1800 * row, 1800, 1000 * value))])));

    private static string Feed(params string[] entries) =>
        $"""<?xml version="1.0"?><feed xmlns:e="http://naesb.org/espi">{string.Concat(entries)}</feed>""";

    private static string Point(int point, string title, int service = 0) => $"""
        <entry><link rel="self" href="https://example.com/espi/1_1/resource/UsagePoint/{point}"/><title>{title}</title>
        <content><e:UsagePoint><ServiceCategory><kind>{service}</kind></ServiceCategory></e:UsagePoint></content></entry>
        """;

    /// <summary>The block comes before what describes it, and its links come after its content, as Atom allows.</summary>
    private static string Channel(int point, int id, string type, params string[] readings) => $"""
        <entry><content><e:IntervalBlock>{string.Concat(readings)}</e:IntervalBlock></content>
        <link rel="up" href="UsagePoint/{point}/MeterReading/{id}/IntervalBlock"/></entry>
        <entry><link rel="self" href="UsagePoint/{point}/MeterReading/{id}"/><link rel="related" href="ReadingType/{id}"/>
        <content><e:MeterReading/></content></entry>
        <entry><link rel="self" href="ReadingType/{id}"/><content><e:ReadingType>{type}</e:ReadingType></content></entry>
        """;

    private static string Reading(long afterNoon, int seconds, double? value, int quality = 0) =>
        $"<IntervalReading><cost>99</cost><ReadingQuality><quality>{quality}</quality></ReadingQuality><timePeriod><duration>{seconds}"
        + $"</duration><start>{Noon + afterNoon}</start></timePeriod><value>{value}</value></IntervalReading>\n";
}
