using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>An Excel workbook. One sheet is read, and each of its rows becomes the line of the same number.</summary>
internal sealed class XlsxFormat : ITableFormat
{
    public string Name => "xlsx";

    /// <summary>A workbook is a zip archive.</summary>
    public bool Recognises(ReadOnlySpan<byte> head) => head is [(byte)'P', (byte)'K', 3, 4, ..];

    public CsvContent ToCsv(Stream file, TableOptions options, TableReport report) => CsvContent.Convert(csv =>
    {
        try
        {
            using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            return $"sheet {TableReport.Quote(new XlsxWorkbook(zip, report).WriteTable(csv, options))}";
        }
        catch (Exception failure) when (failure is InvalidDataException or XmlException or NotSupportedException)
        {
            throw report.Refuse("this workbook is damaged. Save it again as .xlsx or CSV.");
        }
    });
}

/// <summary>Streams the sheets of one open workbook as CSV.</summary>
internal sealed class XlsxWorkbook(ZipArchive zip, TableReport report)
{
    private const int MaxColumns = 16_384;
    private const int MaxRows = 1 << 20;
    private const int MaxCellLength = 32_767;
    private const int MaxSheets = 64;

    /// <summary>The limit for the parts that are held in memory: strings, styles and the list of sheets.</summary>
    private const long MaxPartBytes = 64 << 20;

    /// <summary>Real sheets are compressed about twenty times. A zip bomb can reach a thousand.</summary>
    private const int MaxCompressionRatio = 200;

    private readonly List<string> strings = [];
    private readonly XlsxDates dates = new();
    private readonly char[] chunk = new char[1024];
    private long unpackedBytes;

    /// <summary>Writes the sheet that holds the readings, and returns its name.</summary>
    public string WriteTable(Stream csv, TableOptions options)
    {
        if (zip.GetEntry("xl/workbook.xml") is null)
        {
            throw report.Refuse(
                zip.GetEntry("xl/workbook.bin") is not null ? "this is an .xlsb workbook, which cannot be read. Save it as .xlsx or CSV."
                : zip.GetEntry("content.xml") is not null ? "this is an .ods workbook, which cannot be read. Save it as .xlsx or CSV."
                : "this is a zip archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        }
        var sheets = ReadSheets();
        dates.ReadStyles(Elements("xl/styles.xml", MaxPartBytes));
        foreach (var xml in Elements("xl/sharedStrings.xml", MaxPartBytes).Where(xml => xml.LocalName == "si"))
            strings.Add(TextOf(xml));

        var sheet = options.Sheet is { } wanted
            ? SheetChoice.Named(wanted, sheets, report)
            : SheetChoice.Best(sheets, each => (csv, WriteSheet(each.Part, csv, SheetChoice.SampleRows)), options, report);

        // The chosen sheet is unpacked again, and must not count twice.
        unpackedBytes = 0;
        WriteSheet(sheet.Part, csv, MaxRows);
        return sheet.Name;
    }

    private List<Sheet> ReadSheets()
    {
        Dictionary<string, string> parts = [];
        foreach (var xml in Elements("xl/_rels/workbook.xml.rels", MaxPartBytes))
        {
            if (xml["Id"] is { } id && xml["Target"] is { } target)
                parts[id] = target.StartsWith('/') ? target[1..] : $"xl/{target}";
        }

        List<Sheet> sheets = [];
        foreach (var xml in Elements("xl/workbook.xml", MaxPartBytes))
        {
            dates.CountFrom1904 |= xml.LocalName == "workbookPr" && xml["date1904"] is "1" or "true";
            if (xml.LocalName != "sheet" || sheets.Count == MaxSheets)
                continue;
            var name = xml["name"] ?? "";
            var isHidden = xml["state"] is "hidden" or "veryHidden";
            while (xml.MoveToNextAttribute())
            {
                if (xml.LocalName == "id" && parts.TryGetValue(xml.Value, out var part))
                    sheets.Add(new Sheet(name, part, isHidden));
            }
        }
        return sheets;
    }

    /// <summary>Writes one sheet. Returns how many of its rows have two or more cells with digits, as a time and its value do.</summary>
    private int WriteSheet(string part, Stream csv, int maxDataRows)
    {
        csv.SetLength(0);
        using var writer = new StreamWriter(csv, Encoding.UTF8, 64 * 1024, leaveOpen: true);
        var row = 0;
        var column = 0;
        var commas = 0;
        var width = 0;
        var cellsWithDigits = 0;
        var dataRows = 0;
        long letters = 0;
        foreach (var xml in Elements(part, TableText.MaxBytes))
        {
            if (xml.LocalName == "row")
            {
                if (dataRows == maxDataRows)
                    break;
                var next = int.TryParse(xml["r"], CultureInfo.InvariantCulture, out var number) ? number : row + 1;
                if (next <= row || next > MaxRows)
                    throw new InvalidDataException();
                PadTo(cellsWithDigits > 0 ? width : 0);
                writer.Write(new string('\n', next - Math.Max(row, 1)));
                row = next;
                column = 0;
                commas = 0;
                cellsWithDigits = 0;
            }
            else if (xml.LocalName == "c")
            {
                var next = xml["r"] is { } place ? ColumnOf(place) : column + 1;
                column = next > column && next <= MaxColumns ? next : throw new InvalidDataException();
                if (CellOf(xml) is not { Length: > 0 } cell)
                    continue;
                PadTo(column - 1);
                writer.Write(cell.AsSpan().ContainsAny(",\"") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell);
                width = Math.Max(width, commas);
                letters = letters + cell.Length;
                dataRows += cell.AsSpan().ContainsAnyInRange('0', '9') && ++cellsWithDigits == 2 ? 1 : 0;
            }
            if (letters > TableText.MaxBytes)
                throw TooLarge();
        }
        PadTo(cellsWithDigits > 0 ? width : 0);
        return dataRows;

        void PadTo(int count)
        {
            for (; commas < count; commas++, letters++)
                writer.Write(',');
        }
    }

    private static int ColumnOf(string place) =>
        place.TakeWhile(char.IsAsciiLetterUpper).Take(4).Aggregate(0, (column, letter) => 26 * column + letter - 'A' + 1);

    private string CellOf(XmlReader xml)
    {
        var type = xml["t"];
        var style = xml["s"];
        var text = TextOf(xml);
        if (type == "s" && text.Length > 0)
        {
            return int.TryParse(text, CultureInfo.InvariantCulture, out var index) && (uint)index < strings.Count
                ? strings[index]
                : throw new InvalidDataException();
        }
        if (type == "b")
            return text == "1" ? "true" : "false";
        if (type is not (null or "n") || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
            return text;

        // An exponent is added so that the point cannot be taken for a thousands separator when other cells hold "1,5" as text.
        return dates.Format(number, style) ?? (text.Contains('.') && !text.AsSpan().ContainsAny('E', 'e') ? $"{text}E0" : text);
    }

    /// <summary>The value or the runs of text in an element, without its formula or phonetic guide.</summary>
    private string TextOf(XmlReader xml)
    {
        var text = "";
        var depth = xml.Depth;
        var isWanted = false;
        var isPhonetic = false;
        if (xml.IsEmptyElement)
            return text;
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                isPhonetic |= xml.LocalName == "rPh";
                isWanted = xml.NodeType == XmlNodeType.Element && xml.LocalName is "v" or "t" && !isPhonetic;
                continue;
            }
            for (int count; isWanted && (count = xml.ReadValueChunk(chunk, 0, chunk.Length)) > 0;)
                text = text.Length <= MaxCellLength ? string.Concat(text, chunk.AsSpan(0, count)) : throw new InvalidDataException();
        }
        return text.ReplaceLineEndings(" ");
    }

    /// <summary>Yields the XML reader at each start tag of a part.</summary>
    private IEnumerable<XmlReader> Elements(string part, long maxBytes)
    {
        if (zip.GetEntry(part) is not { } entry)
            yield break;
        unpackedBytes += entry.Length;
        if (entry.Length > maxBytes || entry.Length > (1 << 20) + MaxCompressionRatio * entry.CompressedLength
            || unpackedBytes > TableText.MaxBytes)
        {
            throw TooLarge();
        }

        using var text = new StreamReader(entry.Open());
        foreach (var xml in BoundedXml.Nodes(text).Where(xml => xml.NodeType == XmlNodeType.Element))
            yield return xml;
    }

    private InputException TooLarge() =>
        report.Refuse("this workbook unpacks to more data than the limit allows. Save the sheet as CSV.");
}
