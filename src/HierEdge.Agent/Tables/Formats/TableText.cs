using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>A file or a pipe, in any format, as CSV text that can be read from its start any number of times.</summary>
internal sealed class TableText : IDisposable
{
    public const long MaxBytes = 1L << 30;
    private const int BufferBytes = 64 * 1024;
    private const int MaxBytesInMemory = 4 << 20;

    private readonly TableReport report;
    private Stream bytes = Stream.Null;
    private Encoding encoding = Encoding.UTF8;

    private TableText(TableReport report) => this.report = report;

    /// <summary>What the text was made from, such as a sheet. It is null if the file is CSV. Converted text always uses commas.</summary>
    public string? ConvertedFrom { get; private set; }

    /// <summary>The user's options, with whatever the file's format has settled.</summary>
    public TableOptions Options { get; private set; } = new();

    public static TableText Open(string path, Stream? standardInput, TableOptions options, TableReport report)
    {
        var text = new TableText(report);
        try
        {
            text.bytes = path == "-" ? text.CopyPipe(standardInput ?? Console.OpenStandardInput()) : OpenFile(path, report);
            text.TurnIntoCsv(options);
            return text;
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    /// <summary>Returns a reader at the start of the text. Earlier readers must no longer be used.</summary>
    public TextReader Rewind()
    {
        bytes.Position = 0;
        return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true, BufferBytes, leaveOpen: true);
    }

    /// <summary>Replaces the text by what <paramref name="rewrite"/> makes of it.</summary>
    public void Rewrite(Action<TextReader, TextWriter> rewrite)
    {
        var before = Rewind();
        using var old = bytes;
        bytes = old.Length > MaxBytesInMemory ? ScratchFile.Create() : new MemoryStream();
        encoding = Encoding.UTF8;
        using var after = new StreamWriter(bytes, encoding, BufferBytes, leaveOpen: true);
        rewrite(before, after);
    }

    public void Dispose() => bytes.Dispose();

    private static FileStream OpenFile(string path, TableReport report)
    {
        if (Directory.Exists(path))
            throw report.Refuse($"this is a folder. Name a {TableFormats.Names} file.");
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception failure) when (failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw report.Refuse("no such file exists. Check the path.");
        }
        catch (UnauthorizedAccessException)
        {
            throw report.Refuse("this user is not allowed to read the file. Change its permissions.");
        }
    }

    private void TurnIntoCsv(TableOptions options)
    {
        if (!bytes.CanSeek)
        {
            using var pipe = bytes;
            bytes = CopyPipe(pipe);
        }
        if (bytes.Length > MaxBytes)
            throw TooLarge();

        var format = TableFormats.Of(bytes, report);
        if (options.Sheet is not null && format is not XlsxFormat)
            throw report.Refuse($"--sheet is for a workbook, but this file is {format.Name}. Leave the option out.");
        var csv = format.ToCsv(bytes, options, report);
        if (csv.Bytes != bytes)
            bytes.Dispose();
        bytes = csv.Bytes;
        encoding = csv.Encoding;
        ConvertedFrom = csv.ConvertedFrom;
        Options = csv.Options ?? options;
    }

    /// <summary>Copies a pipe, because a pipe can be read only once. A large copy goes to a scratch file.</summary>
    private Stream CopyPipe(Stream pipe)
    {
        bytes = new MemoryStream();
        var buffer = new byte[BufferBytes];
        long total = 0;
        for (int count; (count = pipe.Read(buffer)) > 0;)
        {
            if ((total += count) > MaxBytes)
                throw TooLarge();
            if (total > MaxBytesInMemory && bytes is MemoryStream memory)
            {
                bytes = ScratchFile.Create();
                memory.WriteTo(bytes);
            }
            bytes.Write(buffer, 0, count);
        }
        return bytes;
    }

    private InputException TooLarge() =>
        report.Refuse("the file is larger than the limit of 1 GiB. Split it into files that each cover a shorter time.");
}
