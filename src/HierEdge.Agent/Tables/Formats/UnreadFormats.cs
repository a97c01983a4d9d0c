namespace HierEdge.Agent.Tables.Formats;

/// <summary>Recognises well-known formats that are not read, so that a refusal names the cause.</summary>
internal static class UnreadFormats
{
    /// <summary>The reason for refusing a file. It is null if the file may be CSV.</summary>
    public static string? Reason(ReadOnlySpan<byte> head) => head switch
    {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password.",
        [0x1F, 0x8B, ..] => "this file is compressed with gzip. Unpack it, or pipe it in: zcat FILE | hieredge convert -",
        [0x37, 0x7A, 0xBC, 0xAF, ..] or [0x52, 0x61, 0x72, 0x21, 0x1A, ..] or [0xFD, 0x37, 0x7A, 0x58, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..]
            or [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] => "this is a compressed archive. Unpack it first.",
        _ => (BinaryName(head) ?? TextName(head)) is { } name
            ? $"this is {name}, which cannot be read. Export the readings as {TableFormats.Names}."
            : null,
    };

    private static string? BinaryName(ReadOnlySpan<byte> head) =>
        head.StartsWith("%PDF"u8) ? "a PDF file"
        : head.StartsWith("PAR1\u0015"u8) ? "a Parquet file"
        : head.StartsWith("SQLite format 3\0"u8) ? "an SQLite database"
        : head is [0x89, 0x50, 0x4E, 0x47, ..] or [0xFF, 0xD8, 0xFF, ..] ? "a picture"
        : null;

    private static string? TextName(ReadOnlySpan<byte> head)
    {
        var text = TableFormats.Decode(head);
        var start = string.Concat(text.Take(1000).Where(letter => !char.IsWhiteSpace(letter))).ToUpperInvariant();
        bool StartsWith(params string[] signs) => signs.Any(sign => start.StartsWith(sign, StringComparison.Ordinal));
        return StartsWith("{\"", "[{", "[[", "[]", "{}") ? "JSON"
            : StartsWith("<!DOCTYPEHTML", "<HTML", "<TABLE", "<META") ? "a web page (HTML), even if its name ends in .xls"
            : StartsWith("<") && text.Contains("urn:schemas-microsoft-com:office:spreadsheet") ? "an Excel 2003 XML workbook"
            : StartsWith("<?XML", "<!") || (StartsWith("<") && text.Contains("</")) ? "XML of another kind than Green Button"
            : StartsWith("UNA:+", "UNB+") ? "an EDIFACT message, such as MSCONS"
            : TableFormats.FirstLines(head) is [['1', '0', '0', _, 'N', 'E', 'M', '1', '3', ..], ..]
                ? "NEM13, a file of meter readings without intervals"
            : null;
    }
}
