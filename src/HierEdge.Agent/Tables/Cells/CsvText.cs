namespace HierEdge.Agent.Tables.Cells;

/// <summary>
/// Puts users' text into CSV cells and takes it out again. A leading apostrophe keeps a spreadsheet from running text as a formula.
/// </summary>
internal static class CsvText
{
    public static string Escape(string text) => Quote(IsFormula(text) ? $"'{text}" : text, ',');

    /// <summary>Joins cells into one line that only our own reader sees, so formulas get no apostrophe.</summary>
    public static string Row(IEnumerable<string> cells, char separator) =>
        string.Join(separator, cells.Select(cell => Quote(cell.ReplaceLineEndings(" "), separator)));

    /// <summary>Removes the apostrophe that <see cref="Escape"/> added, from a cell whose quotes are already gone.</summary>
    public static string Restore(string cell) => cell is ['\'', .. var text] && IsFormula(text) ? text : cell;

    private static string Quote(string text, char separator) =>
        text.AsSpan().ContainsAny([separator, '"', '\r', '\n']) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;

    private static bool IsFormula(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
}
