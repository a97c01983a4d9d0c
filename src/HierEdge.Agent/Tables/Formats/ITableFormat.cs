using System.Text;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>
/// A kind of file that holds meter readings. A format only turns its file into CSV text. Finding the times, units and meters in that
/// text, and summing them into hours, is the same for every format.
/// </summary>
internal interface ITableFormat
{
    /// <summary>The name that help and errors give the format, such as <c>xlsx</c>.</summary>
    string Name { get; }

    /// <summary>Whether a file is in this format, judged by up to its first 64 KiB. The file's name plays no part.</summary>
    bool Recognises(ReadOnlySpan<byte> head);

    /// <summary>
    /// Gives the file's table as CSV. The file can seek, stands at its start and must be left open. A damaged file is refused through
    /// <paramref name="report"/>, and so is a file whose CSV would be longer than <see cref="TableText.MaxBytes"/>.
    /// </summary>
    CsvContent ToCsv(Stream file, TableOptions options, TableReport report);
}

/// <summary>The CSV text that a format gives for a file.</summary>
/// <param name="Bytes">The file itself if it is CSV already, or else a new stream that can seek. The caller disposes it.</param>
/// <param name="Encoding">The encoding of the bytes.</param>
/// <param name="ConvertedFrom">What the text was made from, such as <c>sheet 'Data'</c>. It is null if the file is CSV already.</param>
internal sealed record CsvContent(Stream Bytes, Encoding Encoding, string? ConvertedFrom)
{
    /// <summary>The options with which to read the text, if the format settles what would otherwise be detected.</summary>
    public TableOptions? Options { get; init; }

    /// <summary>Converts a file into a scratch file, so that the size of a table does not decide the memory that is needed.</summary>
    /// <param name="write">Writes UTF-8 with commas between the cells, leaves the stream open, and returns what it converted.</param>
    public static CsvContent Convert(Func<Stream, string> write)
    {
        var csv = ScratchFile.Create();
        try
        {
            return new CsvContent(csv, Encoding.UTF8, write(csv));
        }
        catch
        {
            csv.Dispose();
            throw;
        }
    }
}
