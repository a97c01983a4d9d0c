using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>Bytes to text: a file, a pipe or a workbook as text that can be read from its start any number of times.</summary>
internal sealed class TableText : IDisposable
{
    public const long MaxBytes = 1L << 30;
    private const int BufferBytes = 64 * 1024;
    private const int MaxBytesInMemory = 4 << 20;

    private readonly TableReport report;
    private Stream bytes = Stream.Null;
    private Encoding encoding = Encoding.UTF8;

    private TableText(TableReport report) => this.report = report;

    /// <summary>The sheet's name, if the file is a workbook.</summary>
    public string? Sheet { get; private set; }

    public static TableText Open(string path, Stream? standardInput, Encoding? encoding, TableReport report)
    {
        var text = new TableText(report);
        try
        {
            text.bytes = path == "-" ? text.Keep(standardInput ?? Console.OpenStandardInput()) : OpenFile(path, report);
            text.Identify(encoding);
            return text;
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    /// <summary>Ends the use of any earlier reader.</summary>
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
        (bytes, encoding) = (old.Length > MaxBytesInMemory ? ScratchFile.Create() : new MemoryStream(), Encoding.UTF8);
        using var after = new StreamWriter(bytes, encoding, BufferBytes, leaveOpen: true);
        rewrite(before, after);
    }

    public void Dispose() => bytes.Dispose();

    private static FileStream OpenFile(string path, TableReport report)
    {
        if (Directory.Exists(path))
            throw report.Refuse("this is a folder. Name a CSV or xlsx file.");
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception failure) when (failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw report.Refuse("no such file. Check the path.");
        }
        catch (UnauthorizedAccessException)
        {
            throw report.Refuse("permission denied. Make the file readable by this user.");
        }
    }

    private void Identify(Encoding? named)
    {
        if (!bytes.CanSeek)
        {
            using var pipe = bytes;
            bytes = Keep(pipe);
        }
        if (bytes.Length > MaxBytes)
            throw TooLarge();

        var head = new byte[Math.Min(bytes.Length, BufferBytes)];
        bytes.Position = 0;
        bytes.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        switch (head)
        {
            case [(byte)'P', (byte)'K', 3, 4, ..]:
                using (var workbook = bytes)
                    Sheet = XlsxFormat.WriteCsv(workbook, bytes = ScratchFile.Create(), report);
                return;
            case [0xD0, 0xCF, 0x11, 0xE0, ..]:
                throw report.Refuse("this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password.");
            case [0x1F, 0x8B, ..]:
                throw report.Refuse("this is compressed with gzip. Unpack it, or pipe it in: zcat FILE | hieredge convert -");
            case [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..]:
                throw report.Refuse("this is a PDF. Export the readings as CSV or xlsx.");
        }

        (encoding, var guess) = named is null ? TextEncoding.Detect(head) : (named, null);
        if (guess is not null)
            report.Note($"the text is not UTF-8, and is read as {guess}. If names look wrong, give --encoding.");
    }

    /// <summary>A copy of a pipe, which can itself be read only once.</summary>
    private Stream Keep(Stream pipe)
    {
        bytes = new MemoryStream();
        var buffer = new byte[BufferBytes];
        long total = 0;
        for (int count; (count = pipe.Read(buffer)) > 0;)
        {
            if ((total += count) > MaxBytes)
                throw TooLarge();
            if (total > MaxBytesInMemory && bytes is MemoryStream memory)
                memory.WriteTo(bytes = ScratchFile.Create());
            bytes.Write(buffer, 0, count);
        }
        return bytes;
    }

    private InputException TooLarge() => report.Refuse("larger than the limit of 1 GiB. Split it by time.");
}
