using System.IO.Compression;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Formats;

public class XlsxFormatTests
{
    private const string Cover = """<row><c t="inlineStr"><is><t>Report</t></is></c></row>""";
    private const string Header = """
        <row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="s"><v>1</v></c><c r="D2" t="inlineStr"><is><t>b, east</t></is></c></row>
        """;

    [Theory]
    [InlineData(false, 46035)]
    [InlineData(true, 44573)]
    public void The_first_sheet_with_data_is_read(bool is1904, int day) =>
        Assert.Equal("2026-01-13 12:00 a=1.234,_ b_east=1.5,_", TestTables.Read(Book(Rows(day), is1904)).Show());

    [Fact]
    public void A_fault_is_reported_at_its_row()
    {
        var book = Book(Rows(46035).Replace("<v>#N/A</v>", "<v>twelve</v>"));
        Assert.Contains("line 5, column 2: 'twelve'", Assert.Throws<InputException>(() => TestTables.Read(book)).Message);
    }

    [Fact]
    public void A_workbook_that_unpacks_to_far_more_than_its_size_is_refused() =>
        Assert.Contains("unpacks", Assert.Throws<InputException>(() => TestTables.Read(Book(new string(' ', 20 << 20)))).Message);

    [Fact]
    public void A_sheet_of_hours_is_preferred_to_an_earlier_one_of_days()
    {
        List<string> notes = [];
        Assert.Equal(Enumerable.Repeat(2.0, 30), TestTables.Read(Book(Steps(1, 2), cover: Steps(24, 48)), notes: notes)[0].ToArray());
        Assert.Contains(notes, note => note.Contains("and not 'Cover'"));
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData("data", 2)]
    [InlineData("2", 2)]
    public void A_sheet_is_picked_by_its_name_or_number(string? sheet, double kwh) =>
        Assert.Equal(kwh, TestTables.Read(Book(Steps(1, 2), cover: Steps(1, 1)), options: new TableOptions { Sheet = sheet })[0][0]);

    [Fact]
    public void A_sheet_with_an_electrical_unit_is_preferred_to_an_earlier_one_without() =>
        Assert.Equal(2, TestTables.Read(Book(Steps(1, 2).Replace("b, east", "b (kWh)"), cover: Steps(1, 1)))[0][0]);

    [Fact]
    public void A_sheet_that_is_not_there_is_refused()
    {
        var options = new TableOptions { Sheet = "3" };
        Assert.Contains("'Cover', 'Data'", Assert.Throws<InputException>(() => TestTables.Read(Book(""), options: options)).Message);
        Assert.Contains("is CSV", Assert.Throws<InputException>(() => TestTables.Read("time,a", options: options)).Message);
    }

    private static string Steps(int hours, double kwh) => Header + string.Concat(Enumerable.Range(0, 30).Select(row =>
        $"""<row><c s="1"><v>{46035 + row * hours / 24.0}</v></c><c><v>{kwh}</v></c></row>"""));

    internal static byte[] HalfHours(DateTime start, double?[] kwh) => Book(
        """<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>""" + string.Concat(kwh.Select((value, row) =>
            $"""<row><c s="1"><v>{start.AddMinutes(30 * row).ToOADate()}</v></c><c><v>{value}</v></c></row>""")));

    internal static string Rows(int day) => Header + $"""
        <row r="3"><c r="A3" s="1"><v>{day}.5</v></c><c r="B3" s="2"><f>1+1</f><v>1.234</v></c><c r="D3" t="str"><v>1,5</v></c></row>
        <row r="5"><c r="A5" s="1"><v>{day}.541666666664</v></c><c r="B5" t="e"><v>#N/A</v></c></row>
        """;

    internal static byte[] Book(string rows, bool is1904 = false, string cover = Cover)
    {
        (string Name, string Xml)[] parts =
        [
            ("workbook.xml", $"""
                <workbook xmlns:r="r"><workbookPr date1904="{(is1904 ? 1 : 0)}"/>
                <sheets><sheet name="Cover" r:id="one"/><sheet name="Data" r:id="two"/></sheets></workbook>
                """),
            ("_rels/workbook.xml.rels", """<r><Relationship Id="one" Target="1.xml"/><Relationship Id="two" Target="/xl/2.xml"/></r>"""),
            ("styles.xml", """
                <styleSheet><numFmts><numFmt numFmtId="164" formatCode="&quot;kWh &quot;0.0"/></numFmts>
                <cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>
                """),
            ("sharedStrings.xml", "<sst><si><r><t>Ti</t></r><r><t>me</t></r></si><si><t>a</t><rPh><t>ay</t></rPh></si></sst>"),
            ("1.xml", $"<worksheet><sheetData>{cover}</sheetData></worksheet>"),
            ("2.xml", $"<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ];
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, xml) in parts)
            {
                using var writer = new StreamWriter(zip.CreateEntry($"xl/{name}").Open());
                writer.Write(xml);
            }
        }
        return bytes.ToArray();
    }
}
