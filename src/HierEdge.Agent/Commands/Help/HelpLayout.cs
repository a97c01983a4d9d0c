using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Commands.Help;

/// <summary>Fits a help page to a width. Scripts find the options as the lines that start with two spaces and a flag.</summary>
internal sealed class HelpLayout(TextWriter writer, int width)
{
    private const string TermIndent = "  ";
    private const string DeepIndent = "      ";
    private const string ShellContinuation = @" \";
    private const int MaxTermWidth = 22;
    private const int MinTextWidth = 34;

    public void WriteParagraph(string text)
    {
        foreach (var line in TextWrap.Lines(text.Split(' '), width))
            writer.WriteLine(line);
        writer.WriteLine();
    }

    /// <summary>Descriptions start in one column. They go below their term if it is long, or if the page is narrow.</summary>
    public void WriteSections(IReadOnlyList<HelpSection> sections)
    {
        var termWidth = sections.SelectMany(section => section.Rows)
            .Select(row => row.Term.Length)
            .Where(length => length <= MaxTermWidth)
            .DefaultIfEmpty()
            .Max();
        var textColumn = TermIndent.Length + termWidth + TextTable.Gap.Length;
        var textIndent = width - textColumn >= MinTextWidth ? new string(' ', textColumn) : DeepIndent;
        foreach (var section in sections.Where(section => section.Rows.Count > 0))
        {
            writer.WriteLine($"{section.Heading}:");
            foreach (var (term, text) in section.Rows)
                WriteRow(TermIndent + term, text, textIndent);
            writer.WriteLine();
        }
    }

    /// <summary>A long example is broken with backslashes, so that it can still be pasted into a shell.</summary>
    public void WriteExamples(IReadOnlyList<string> commandLines)
    {
        writer.WriteLine("Examples:");
        foreach (var commandLine in commandLines)
        {
            var lines = TermIndent.Length + commandLine.Length <= width
                ? [commandLine]
                : TextWrap.Lines(SplitBeforeOptions(commandLine), width - DeepIndent.Length - ShellContinuation.Length);
            writer.WriteLine(TermIndent + string.Join($"{ShellContinuation}\n{DeepIndent}", lines));
        }
    }

    private static string[] SplitBeforeOptions(string commandLine) =>
        commandLine.Replace(" --", "\n--", StringComparison.Ordinal).Replace(" > ", "\n> ", StringComparison.Ordinal).Split('\n');

    private void WriteRow(string term, string text, string textIndent)
    {
        var fitsBeside = term.Length + TextTable.Gap.Length <= textIndent.Length;
        if (!fitsBeside)
            writer.WriteLine(term);
        foreach (var (index, line) in TextWrap.Lines(text.Split(' '), width - textIndent.Length).Index())
            writer.WriteLine((index == 0 && fitsBeside ? term.PadRight(textIndent.Length) : textIndent) + line);
    }
}
