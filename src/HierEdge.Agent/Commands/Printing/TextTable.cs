using System.Globalization;
using System.Text;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>Aligned columns for people. Nothing is wrapped or cut.</summary>
internal sealed class TextTable(params TextTable.Column[] columns)
{
    public const string Gap = "  ";

    /// <summary>The width that views try to keep their lines within.</summary>
    public const int PageWidth = 100;

    private readonly List<string[]> rows = [[.. columns.Select(column => column.Title)]];

    public static Column Text(string title) => new(title, IsRightAligned: false);

    public static Column Number(string title) => new(title, IsRightAligned: true);

    /// <summary>The terminal columns that a text takes up.</summary>
    public static int WidthOf(string text) => text.EnumerateRunes().Sum(WidthOf);

    public void Add(params string[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, columns.Length);
        rows.Add(cells);
    }

    public void Write(TextWriter writer)
    {
        int[] widths = [.. columns.Select((_, index) => rows.Max(row => WidthOf(row[index])))];
        foreach (var row in rows)
            writer.WriteLine(string.Join(Gap, row.Select((cell, index) => Pad(cell, widths[index], columns[index]))).TrimEnd());
    }

    /// <summary>Writes an empty line, the title if there is one, and the table.</summary>
    public void WriteSection(TextWriter writer, string? title = null)
    {
        writer.WriteLine();
        if (title is not null)
            writer.WriteLine(title);
        Write(writer);
    }

    private static string Pad(string cell, int width, Column column)
    {
        var padding = new string(' ', width - WidthOf(cell));
        return column.IsRightAligned ? padding + cell : cell + padding;
    }

    private static int WidthOf(Rune letter) => letter.Value switch
    {
        _ when Rune.GetUnicodeCategory(letter) is UnicodeCategory.NonSpacingMark or UnicodeCategory.EnclosingMark => 0,
        // Chinese, Japanese and Korean letters are two columns wide.
        (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF) or (>= 0xAC00 and <= 0xD7A3) => 2,
        (>= 0xF900 and <= 0xFAFF) or (>= 0xFF01 and <= 0xFF60) or (>= 0x20000 and <= 0x3FFFF) => 2,
        _ => 1,
    };

    internal sealed record Column(string Title, bool IsRightAligned);
}
