namespace HierEdge.Agent.Commands.Printing;

internal static class TextWrap
{
    /// <summary>Joins words with spaces into lines of at most a width. A wider word gets a line of its own.</summary>
    public static List<string> Lines(IEnumerable<string> words, int width)
    {
        List<string> lines = [];
        foreach (var word in words)
        {
            if (lines is [.., var last] && TextTable.WidthOf($"{last} {word}") <= width)
                lines[^1] = $"{last} {word}";
            else
                lines.Add(word);
        }
        return lines;
    }
}
