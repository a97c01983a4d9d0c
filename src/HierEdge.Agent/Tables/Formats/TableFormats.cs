using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>The table of the file formats that are read.</summary>
internal static class TableFormats
{
    private const int HeadBytes = 64 * 1024;
    private const int HeadLines = 10;

    /// <summary>The first format that recognises a file reads it. CSV has no signature and takes any file, so it must stay last.</summary>
    public static IReadOnlyList<ITableFormat> All { get; } =
    [
        new GreenButtonFormat(),
        new Nem12Format(),
        new XlsxFormat(),
        new CsvFormat(),
    ];

    /// <summary>The formats as help and errors list them: "CSV, xlsx, NEM12 or Green Button XML".</summary>
    public static string Names => $"{string.Join(", ", All.Skip(1).Reverse().Select(format => format.Name))} or {All[0].Name}";

    /// <summary>Finds a file's format. A well-known format that is not read is refused by name, so that it is not taken for CSV.</summary>
    public static ITableFormat Of(Stream file, TableReport report)
    {
        var head = HeadOf(file);
        var found = All.First(format => format.Recognises(head));
        return found is CsvFormat && UnreadFormats.Reason(head) is { } reason ? throw report.Refuse(reason) : found;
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

    /// <summary>A file's first bytes as text, from the first letter that is not a space.</summary>
    public static string Decode(ReadOnlySpan<byte> head) => TextEncoding.Decode(head.ToArray()).TrimStart();

    /// <summary>The first few lines that are not blank, without quotes and spaces.</summary>
    public static string[] FirstLines(ReadOnlySpan<byte> head) =>
    [
        .. Decode(head).Split(['\r', '\n'], HeadLines + 1, StringSplitOptions.RemoveEmptyEntries).Take(HeadLines)
            .Select(line => line.Replace("\"", "").Replace(" ", "")),
    ];

    /// <summary>Reads a file as text from its start, and leaves it open.</summary>
    public static TextReader TextOf(Stream file, TableOptions options)
    {
        var detected = TextEncoding.Detect(HeadOf(file)).Encoding;
        return new StreamReader(file, options.Encoding ?? detected, detectEncodingFromByteOrderMarks: true, HeadBytes, leaveOpen: true);
    }
}
