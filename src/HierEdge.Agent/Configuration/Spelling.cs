namespace HierEdge.Agent.Configuration;

/// <summary>Finds the word that a user probably meant.</summary>
internal static class Spelling
{
    /// <summary>The words that other programs use for our keys.</summary>
    private static readonly (string Typed, string Meant)[] Synonyms = [("pin", "line"), ("host", "url"), ("broker", "url")];

    /// <summary>The known word that a typed one was most likely meant to be, if any is close.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known) => known
        .Select(word => (Word: word, Edits: EditDistance(typed.ToUpperInvariant(), word.ToUpperInvariant())))
        .Where(near => near.Edits <= MaxEdits(typed, near.Word) || IsPartOf(typed, near.Word) || Synonyms.Contains((typed, near.Word)))
        .OrderBy(near => near.Edits)
        .Select(near => near.Word)
        .FirstOrDefault();

    /// <summary>Gives " Did you mean 'x'?", or an empty text if no word is close.</summary>
    public static string Suggestion(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is { } word ? $" Did you mean '{word}'?" : "";

    /// <summary>Whether a word differs from another only in case, or by one letter of a long word. t1 and t2 do not.</summary>
    public static bool IsSlip(string typed, string word) =>
        EditDistance(typed.ToUpperInvariant(), word.ToUpperInvariant()) <= (typed.Length >= 5 && typed.All(char.IsLetter) ? 1 : 0);

    // This matches "dir" to "directory", and "Athens" to "Europe/Athens".
    private static bool IsPartOf(string typed, string word) =>
        word.StartsWith(typed, StringComparison.Ordinal) || word.EndsWith($"/{typed}", StringComparison.OrdinalIgnoreCase);

    // About one letter in three may differ. With more, every short word would be close to every other.
    private static int MaxEdits(string typed, string word) => (Math.Min(typed.Length, word.Length) + 1) / 3;

    /// <summary>Counts the letters that were added, dropped, replaced, or swapped with their neighbour.</summary>
    private static int EditDistance(string from, string to)
    {
        var older = new int[to.Length + 1];
        var above = new int[to.Length + 1];
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        for (var i = 1; i <= from.Length; i++)
        {
            (older, above, row) = (above, row, older);
            row[0] = i;
            for (var j = 1; j <= to.Length; j++)
            {
                row[j] = Math.Min(above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1), Math.Min(above[j], row[j - 1]) + 1);
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
            }
        }
        return row[^1];
    }
}
