using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>The table of the file formats that are read.</summary>
internal static class TableFormats
{
    private const int HeadBytes = 64 * 1024;

    /// <summary>The first format that recognises a file reads it. CSV has no signature and takes any file, so it must stay last.</summary>
    public static IReadOnlyList<ITableFormat> All { get; } =
    [
        new XlsxFormat(),
        new CsvFormat(),
    ];

    /// <summary>The formats as help and errors list them: "CSV or xlsx".</summary>
    public static string Names => $"{string.Join(", ", All.Skip(1).Reverse().Select(format => format.Name))} or {All[0].Name}";

    /// <summary>Finds a file's format. A well-known format that is not read is refused by name, so that it is not taken for CSV.</summary>
    public static ITableFormat Of(Stream file, TableReport report)
    {
        var head = HeadOf(file);
        return WhyUnreadable(head) is { } reason ? throw report.Refuse(reason) : All.First(format => format.Recognises(head));
    }

    /// <summary>Reads a file's first bytes, and leaves the file at its start.</summary>
    public static byte[] HeadOf(Stream file)
    {
        var head = new byte[Math.Min(file.Length, HeadBytes)];
        file.Position = 0;
        file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return head;
    }

    private static string? WhyUnreadable(ReadOnlySpan<byte> head) => head switch
    {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password.",
        [0x1F, 0x8B, ..] => "this file is compressed with gzip. Unpack it, or pipe it in: zcat FILE | hieredge convert -",
        [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..] => $"this is a PDF file, which cannot be read. Export the readings as {Names}.",
        _ => null,
    };
}
