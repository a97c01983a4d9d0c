using System.IO.Compression;
using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Tables.Formats;

/// <summary>What every row of <see cref="TableFormats.All"/> must do. A new format adds a row to <see cref="Writers"/>.</summary>
public class TableFormatTests
{
    private static readonly DateTime Start = new(2026, 1, 13, 6, 0, 0);

    /// <summary>For each format, writes a file of one meter's kWh in consecutive half hours from a start in UTC. Null is missing.</summary>
    private static readonly Dictionary<string, Func<DateTime, double?[], byte[]>> Writers = new()
    {
        ["CSV"] = (start, kwh) => Encoding.UTF8.GetBytes(
            "time,a (kWh)\n" + string.Concat(kwh.Select((value, row) => $"{start.AddMinutes(30 * row):yyyy-MM-dd HH:mm},{value}\n"))),
        ["xlsx"] = XlsxFormatTests.HalfHours,
        ["NEM12"] = Nem12FormatTests.HalfHours,
        ["Green Button XML"] = GreenButtonFormatTests.HalfHours,
    };

    public static TheoryData<string> Formats() => [.. TableFormats.All.Select(format => format.Name)];

    [Fact]
    public void Every_format_has_a_writer_here() =>
        Assert.Equal(TableFormats.All.Select(format => format.Name).Order(), Writers.Keys.Order());

    [Theory, MemberData(nameof(Formats))]
    public void No_earlier_format_takes_its_files(string name)
    {
        using var file = new MemoryStream(SmallFile(name));
        using var report = new TableReport("file", Assert.Fail);
        Assert.Equal(name, TableFormats.Of(file, report).Name);
    }

    [Theory, MemberData(nameof(Formats))]
    public void A_file_of_any_name_gives_its_hours_and_a_missing_value_stays_missing(string name)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.PathOf("export.dat"), SmallFile(name));
        var table = TableReader.Read(folder.PathOf("export.dat"), new TableOptions(), _ => { });
        Assert.Single(table.Columns);
        Assert.Equal([3.75, double.NaN, 1234.5], FromStart(table));
    }

    [Theory, MemberData(nameof(Formats))]
    public void A_year_comes_whole_through_a_pipe(string name)
    {
        var random = new Random(5);
        double?[] kwh = [.. Enumerable.Range(0, 2 * 8760).Select(_ => random.Next(1, 400) / 4.0)];
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            packer.Write(Writers[name](Start, kwh));
        packed.Position = 0;

        // Like a pipe, this stream cannot seek and has no length.
        using var pipe = new GZipStream(packed, CompressionMode.Decompress);
        var table = TableReader.Read("-", new TableOptions(), _ => { }, pipe);
        Assert.Equal(kwh.Chunk(2).Select(hour => hour.Sum() ?? 0), FromStart(table));
    }

    [Theory, MemberData(nameof(Formats))]
    public void The_file_is_left_open_and_only_a_converted_file_is_copied(string name)
    {
        using var file = new MemoryStream(SmallFile(name));
        using var report = new TableReport("file", _ => { });
        var csv = TableFormats.All.Single(format => format.Name == name).ToCsv(file, new TableOptions(), report);
        using var bytes = csv.Bytes;
        Assert.True(file.CanRead);
        Assert.True(bytes.CanSeek);
        Assert.Equal(name == "CSV", ReferenceEquals(file, bytes));
        Assert.Equal(name == "CSV", csv.ConvertedFrom is null);
    }

    [Theory, MemberData(nameof(Formats))]
    public void A_cut_or_damaged_file_gives_a_table_or_a_refusal_that_names_it(string name)
    {
        var whole = SmallFile(name);
        var random = new Random(9);
        var refusals = 0;
        for (var round = 0; round < 400; round++)
        {
            var at = random.Next(whole.Length);
            byte[] bytes = round % 2 == 0 ? whole[..at] : [.. whole[..at], (byte)random.Next(256), .. whole[(at + 1)..]];
            if (Record.Exception(() => TestTables.Read(bytes)) is not { } failure)
                continue;
            Assert.True(failure is InputException, $"round {round}: {failure}");
            Assert.StartsWith("standard input", failure.Message);
            refusals++;
        }
        Assert.NotEqual(0, refusals);
    }

    [Theory]
    [InlineData(new byte[] { 0xD0, 0xCF, 0x11, 0xE0, 0xA1 }, "old .xls")]
    [InlineData(new byte[] { 0x1F, 0x8B, 8 }, "gzip")]
    [InlineData(new byte[] { 0x25, 0x50, 0x44, 0x46, 0x2D }, "PDF")]
    public void A_format_that_is_not_read_is_named(byte[] head, string name) =>
        Assert.Contains(name, Assert.Throws<InputException>(() => TestTables.Read(head)).Message);

    [Theory]
    [InlineData(" [\n {\"time\": \"2026-01-13T06:00\", \"kwh\": 1}]", "JSON")]
    [InlineData("<html><table><tr><td>2026-01-13 06:00</td><td>1</td></tr></table></html>", "HTML")]
    [InlineData("<?xml version=\"1.0\"?><readings/>", "XML of another kind")]
    [InlineData("100,NEM13,202601150900,FROM,TO\n250,6100000001,11,1,11,11,M1,E,120,20260113000000\n900", "NEM13")]
    [InlineData("UNA:+.? 'UNB+UNOC:3", "MSCONS")]
    public void A_text_format_that_is_not_read_is_named(string text, string name) =>
        Assert.Contains(name, Assert.Throws<InputException>(() => TestTables.Read(text)).Message);

    /// <summary>The hours from the start to the last value. A format of whole days has missing hours around them.</summary>
    private static double[] FromStart(HourlyTable table)
    {
        var hours = table[0].Trim(double.NaN).ToArray();
        Assert.Equal(Start, table.Start.UtcDateTime.AddHours(table[0].IndexOfAnyExcept(double.NaN)));
        return hours;
    }

    private static byte[] SmallFile(string name) => Writers[name](Start, [2.5, 1.25, 4, null, 1234, 0.5]);
}
