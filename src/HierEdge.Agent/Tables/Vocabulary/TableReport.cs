using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tables.Vocabulary;

/// <summary>
/// Collects the notes and warnings about one file, and words its refusals, so that each says where in the file to look. The notes and
/// warnings are printed when the report is disposed.
/// </summary>
internal sealed class TableReport(string name, Action<string> print) : IDisposable
{
    /// <summary>The folded form takes two lines, so it would not shorten this many notes.</summary>
    private const int MaxUnfoldedNotes = 2;
    private const int MaxQuoteLength = 60;
    private const int MaxListItems = 12;

    private readonly List<(string Text, bool IsWarning)> lines = [];

    public int LineCount => lines.Count;

    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= MaxQuoteLength ? $"'{text}'" : $"'{text[..MaxQuoteLength]}…'";

    /// <summary>Lists the first few items, because there may be thousands.</summary>
    public static string List(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(MaxListItems)) + (all.Length > MaxListItems ? $" and {all.Length - MaxListItems} more" : "");
    }

    /// <summary>Words a count with its noun, as in "1 meter" and "2 meters".</summary>
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(long ticks) => ticks switch
    {
        >= 2 * TimeSpan.TicksPerDay => $"{(double)ticks / TimeSpan.TicksPerDay:0.#} days",
        >= 2 * TimeSpan.TicksPerHour => $"{(double)ticks / TimeSpan.TicksPerHour:0.#} hours",
        >= TimeSpan.TicksPerMinute => $"{(double)ticks / TimeSpan.TicksPerMinute:0.##} min",
        _ => $"{(double)ticks / TimeSpan.TicksPerSecond:0.###} s",
    };

    /// <summary>Adds a detail of how the file was read. It may be folded away, so it must not be needed to trust the numbers.</summary>
    public void Note(string message) => Add(message, isWarning: false);

    /// <summary>Says that numbers may be wrong, or were guessed, dropped or left out. A warning is never folded away.</summary>
    public void Warn(string message) => Add(message, isWarning: true);

    public void Warn(int line, string message) => lines.Add(($"{name}, line {line}: {message}", IsWarning: true));

    public void Add(string message, bool isWarning) => lines.Add(($"{name}: {message}", isWarning));

    /// <summary>Drops the lines after the first few, because the reading that they describe is done again.</summary>
    public void KeepFirst(int count) => lines.RemoveRange(count, lines.Count - count);

    /// <summary>Replaces the notes by a summary and a pointer to <c>--verbose</c>. The warnings follow them.</summary>
    public void Fold(string summary)
    {
        var notes = lines.Count(line => !line.IsWarning);
        if (notes <= MaxUnfoldedNotes)
            return;
        lines.RemoveAll(line => !line.IsWarning);
        lines.InsertRange(
            0, [($"{name}: {summary}", false), ($"{name}: add --verbose to see {notes} more notes on how the file was read.", false)]);
    }

    public void Dispose()
    {
        lines.ForEach(line => print(line.Text));
        lines.Clear();
    }

    /// <summary>Refuses a table whose rows are too far apart to be read as hours.</summary>
    public InputException RefuseCoarse(string finding) => Refuse(
        $"{finding}. Export readings that are an hour apart or closer. Only forecast and backtest read daily, monthly or yearly tables. "
        + "Such a table needs titles in its first row, and a different date at the start of each other row.");

    public InputException Refuse(string message) => new($"{name}: {message}");

    public InputException Refuse(int line, string message) => new($"{name}, line {line}: {message}");

    /// <summary>Lines and columns count from 1, as in a spreadsheet.</summary>
    public InputException Refuse(int line, int column, string message) => new($"{name}, line {line}, column {column}: {message}");
}
