using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tables.Vocabulary;

/// <summary>Words the notes and refusals about one file, so that each says where in it to look.</summary>
internal sealed class TableReport(string name, Action<string> note)
{
    private const int MaxQuoteLength = 60;
    private const int MaxListItems = 12;

    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= MaxQuoteLength ? $"'{text}'" : $"'{text[..MaxQuoteLength]}…'";

    /// <summary>The first few of what may be thousands.</summary>
    public static string List(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(MaxListItems)) + (all.Length > MaxListItems ? $" and {all.Length - MaxListItems} more" : "");
    }

    public static string Duration(long ticks) => ticks switch
    {
        >= 2 * TimeSpan.TicksPerDay => $"{(double)ticks / TimeSpan.TicksPerDay:0.#} days",
        >= 2 * TimeSpan.TicksPerHour => $"{(double)ticks / TimeSpan.TicksPerHour:0.#} hours",
        >= TimeSpan.TicksPerMinute => $"{(double)ticks / TimeSpan.TicksPerMinute:0.##} min",
        _ => $"{(double)ticks / TimeSpan.TicksPerSecond:0.###} s",
    };

    public void Note(string message) => note($"{name}: {message}");

    public void Note(int line, string message) => note($"{name}, line {line}: {message}");

    /// <summary>The one refusal of daily, monthly and yearly tables.</summary>
    public InputException RefuseCoarse(string finding) => Refuse(
        $"{finding}. Export readings an hour apart or closer. Only forecast and backtest read daily, monthly or yearly tables, "
        + "with titles in the first row and a different date at the start of each other row.");

    public InputException Refuse(string message) => new($"{name}: {message}");

    public InputException Refuse(int line, string message) => new($"{name}, line {line}: {message}");

    /// <summary>Lines and columns count from 1, as in a spreadsheet.</summary>
    public InputException Refuse(int line, int column, string message) => new($"{name}, line {line}, column {column}: {message}");
}
