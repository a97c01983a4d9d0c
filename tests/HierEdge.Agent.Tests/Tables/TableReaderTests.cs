using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables;

public class TableReaderTests
{
    private const string Plain = "timestamp,a,ψ\n2026-01-05T00:00:00,1.5,\n2026-01-05T01:00:00,2,-3\n";
    private const string PlainShown = "2026-01-05 00:00 a=1.5,2 ψ=_,-3";

    [Theory, MemberData(nameof(TextForms))]
    public void Encodings_and_line_ends_make_no_difference(string name, bool hasMark, string lineEnd)
    {
        var bytes = Encoding.GetEncoding(name).GetBytes((hasMark ? "\uFEFF" : "") + Plain.Replace("\n", lineEnd));
        Assert.Equal(PlainShown, TestTables.Read(bytes).Show());
    }

    public static MatrixTheoryData<string, bool, string> TextForms() =>
        new(["utf-8", "utf-16", "utf-16BE"], [true, false], ["\n", "\r\n", "\r"]);

    [Theory]
    [InlineData("\"timestamp\",\"a\",\"ψ\"\n\"2026-01-05T00:00\",\"1.5\",\"\"\n\"2026-01-05T01:00\",\"2\",\"-3\"")]
    [InlineData("\n,,\nTimestamp, a, ψ\n\n2026-01-05 00:00, 1.5, \n \n2026-01-05 01:00, +2, -3e0\n,,\n")]
    [InlineData("timestamp,a,ψ,\n2026-01-05T00:00:00.000Z,1.5,,\n2026-01-05T01:00Z,2,-3,\n")]
    [InlineData("timestamp,a,ψ\n2026-01-05T06:30+0530,2,-3\n2026-01-04T19:00:00-05,1.5,\n")]
    [InlineData(Plain + "2026-01-05T03:00:00+02:00,2,\n")]
    public void Other_ways_to_write_a_table_read_the_same(string text) => Assert.Equal(PlainShown, TestTables.Read(text).Show());

    [Fact]
    public void Absent_rows_are_missing_hours_and_an_empty_last_row_ends_the_table()
    {
        List<string> notes = [];
        var table = TestTables.Read("timestamp,a\n2026-01-05T00:00,1\n2026-01-05T02:00,0\n2026-01-05T03:00,\n", notes: notes);
        Assert.Equal("2026-01-05 00:00 a=1,_,0,_", table.Show());
        Assert.Contains("no row for 1 of 4 hours", Assert.Single(notes));
    }

    [Fact]
    public void Headers_become_node_paths_with_a_note()
    {
        List<string> notes = [];
        var table = TestTables.Read("timestamp,\"Floor 1, east/HVAC\",ups\n2026-01-05T00:00,1,2\n", notes: notes);
        Assert.Equal(["Floor_1_east/HVAC", "ups"], table.Columns);
        Assert.Contains("'Floor 1, east/HVAC' is read as node Floor_1_east/HVAC", Assert.Single(notes));
    }

    [Theory]
    [InlineData("", ": the file is empty")]
    [InlineData("timestamp,a\n", ": there are no rows")]
    [InlineData("timestamp\n2026-01-05T00:00\n", "line 2: no meters")]
    [InlineData("\r\ntimestamp,\"a\r\nb\"\r\n\r\nnoon,1\r\n", "line 5, column 1: 'noon'")]
    [InlineData("timestamp,,a\n2026-01-05T00:00,1,2\n", "line 1, column 2: this column has no name")]
    [InlineData("timestamp,a b,c,a_b\n2026-01-05T00:00,1,2,3\n", "line 1, column 4: column 2 is already node a_b")]
    [InlineData("timestamp,a/b/c/d/e/f/g/h/i/j/k/l/m\n2026-01-05T00:00,1\n", "line 1: ")]
    [InlineData("timestamp,a,\n2026-01-05T00:00,1,5\n", "line 1, column 3: this column has no name")]
    [InlineData(Plain + "2026-01-05T01:00,2,4", "line 4, column 3: ψ is 4 here but -3 for the same time on line 3")]
    [InlineData(Plain + "2026-01-05T01:15,2,4", "line 4, column 1: this time is 15 minutes after line 3")]
    [InlineData(Plain + "\n2026-01-05T02:00,2,12 kWh", "line 5, column 3: '12 kWh' under 'ψ'")]
    [InlineData(Plain + "2026-01-05T02:00,Infinity,1", "line 4, column 2: 'Infinity'")]
    [InlineData(Plain + "2026-01-05T02:00,1e999,1", "line 4, column 2: '1e999'")]
    [InlineData(Plain + "2026-01-05T02:00,\"1,5\",1", "line 4, column 2: '1,5'")]
    [InlineData(Plain + "2026-01-05T02:00,1", "line 4: this row has 2 cells, but the header has 3")]
    [InlineData(Plain + "2026-01-05T02:00,1,5,", "line 4: this row has 4 cells, but the header has 3")]
    [InlineData(Plain + "2026-02-30T02:00,1,1", "line 4, column 1: '2026-02-30T02:00' is not a timestamp")]
    [InlineData(Plain + "9999-01-05T02:00,1,1", "line 4, column 1: the year 9999")]
    [InlineData(Plain + "1970-01-01T00:00,1,1", "line 4: the year 1970")]
    public void A_refusal_says_where_to_look(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => TestTables.Read(text)).Message);

    [Fact]
    public void A_small_file_cannot_ask_for_a_huge_table()
    {
        var header = "timestamp," + string.Join(',', Enumerable.Range(0, 5000).Select(meter => $"m{meter}"));
        var refusal = Assert.Throws<InputException>(() => TestTables.Read($"{header}\n2020-01-01T00:00\n2026-01-01T00:00\n"));
        Assert.Contains("more than the limit", refusal.Message);
    }

    [Fact]
    public void A_quote_that_never_closes_is_refused_at_its_line()
    {
        var refusal = Assert.Throws<InputException>(() => TestTables.Read(Plain + '"' + new string('x', 40_000_000)));
        Assert.Contains("line 4: this row never ends", refusal.Message);
    }

    [Theory]
    [InlineData("absent.csv", "no such file")]
    [InlineData("", "this is a folder")]
    [InlineData("huge.csv", "the file is larger than the limit of 1 GiB")]
    public void An_unfit_path_is_named(string name, string phrase)
    {
        using var folder = new TemporaryFolder();
        using (var sparse = File.Create(folder.PathOf("huge.csv")))
            sparse.SetLength((1L << 30) + 1);
        var refusal = Assert.Throws<InputException>(() => TableReader.Read(folder.PathOf(name), new TableOptions(), Assert.Fail));
        Assert.StartsWith($"{folder.PathOf(name)}: {phrase}", refusal.Message);
    }
}
