namespace HierEdge.Agent.Tables.Cells;

/// <summary>Users' text in a CSV cell. A leading apostrophe keeps a spreadsheet from running it as a formula.</summary>
internal static class CsvText
{
    public static string Escape(string text) => Quote(IsFormula(text) ? $"'{text}" : text, ',');

    /// <summary>Cells on one line, for our own reader: nothing is made inert.</summary>
    public static string Row(IEnumerable<string> cells, char separator) =>
        string.Join(separator, cells.Select(cell => Quote(cell.ReplaceLineEndings(" "), separator)));

    /// <summary>Takes the apostrophe off a cell whose quotes are already gone.</summary>
    public static string Restore(string cell) => cell is ['\'', .. var text] && IsFormula(text) ? text : cell;

    private static string Quote(string text, char separator) =>
        text.AsSpan().ContainsAny([separator, '"', '\r', '\n']) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;

    private static bool IsFormula(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
}
