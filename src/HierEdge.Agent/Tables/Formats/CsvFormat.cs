using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>Text with any separator between its cells. The file is read where it is, so only its encoding has to be found.</summary>
internal sealed class CsvFormat : ITableFormat
{
    public string Name => "CSV";

    public bool Recognises(ReadOnlySpan<byte> head) => true;

    public CsvContent ToCsv(Stream file, TableOptions options, TableReport report)
    {
        if (options.Encoding is { } named)
            return new CsvContent(file, named, ConvertedFrom: null);
        var (encoding, guess) = TextEncoding.Detect(TableFormats.HeadOf(file));
        if (guess is not null)
            report.Warn($"the text is not UTF-8, so it is assumed to be {guess}. If names look wrong, give --encoding.");
        return new CsvContent(file, encoding, ConvertedFrom: null);
    }
}
