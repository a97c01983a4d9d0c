using System.Globalization;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>The CSV that verbs print. Every text is escaped here, so that a spreadsheet never runs a user's text as a formula.</summary>
internal static class CsvOutput
{
    /// <summary>The format with exactly 6 decimals, which has a fast path because long forecasts use it.</summary>
    public const string SixDecimals = "F6";

    public const string UpToSixDecimals = "0.######";

    // The largest double has 309 digits before its decimals.
    private const int MaxNumberLength = 320;

    // A decimal keeps 15 digits of a double, and 6 of them are needed after the point.
    private const double MaxForDecimal = 1e9;

    public static void WriteCsvRow(this TextWriter writer, params ReadOnlySpan<CsvCell> cells)
    {
        Span<char> buffer = stackalloc char[MaxNumberLength];
        for (var index = 0; index < cells.Length; index++)
        {
            if (index > 0)
                writer.Write(',');
            if (cells[index].Text is { } text)
                writer.Write(CsvText.Escape(text));
            else if (cells[index].Number is { } number)
                writer.Write(Format(number, cells[index].Format, buffer));
        }
        writer.Write('\n');
    }

    private static Span<char> Format(double number, string? format, Span<char> buffer)
    {
        // A decimal prints several times faster than a double.
        _ = format == SixDecimals && Math.Abs(number) < MaxForDecimal
            ? ((decimal)number).TryFormat(buffer, out var length, format, CultureInfo.InvariantCulture)
            : number.TryFormat(buffer, out length, format, CultureInfo.InvariantCulture);
        return buffer[..length];
    }
}
