namespace HierEdge.Agent.Commands.Printing;

/// <summary>A text or a number in a CSV row. A cell with neither is empty.</summary>
internal readonly record struct CsvCell(string? Text, double? Number, string? Format)
{
    public static implicit operator CsvCell(string? text) => new(text, Number: null, Format: null);

    public static implicit operator CsvCell(double? number) => Formatted(number, CsvOutput.UpToSixDecimals);

    public static CsvCell Formatted(double? number, string format) => new(Text: null, number, format);
}
