using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>A command's standard streams. <see cref="Out"/> is buffered: a verb that keeps running flushes it itself.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, Stream In)
{
    /// <summary>Whether <see cref="Error"/> goes to a terminal, where a line can be drawn again.</summary>
    public bool ErrorIsScreen { get; init; }

    /// <summary>Gives the number of columns that help is wrapped to.</summary>
    public Func<int> MeasureWidth { get; init; } = () => TerminalWidth.Default;

    public void Notes(IEnumerable<string> messages)
    {
        foreach (var message in messages)
            Note(message);
    }

    /// <summary>Writes one line to standard error. Control characters from a user's file become spaces.</summary>
    public void Note(string message)
    {
        try
        {
            Error.WriteLine(string.Concat(message.Select(letter => char.IsControl(letter) ? ' ' : letter)));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A full or closed log must not stop the work, and there is nowhere left to report it.
        }
    }

    /// <summary>Reads a table, from <see cref="In"/> if the path is <c>-</c>, with notes to standard error.</summary>
    public HourlyTable ReadTable(string path, TableOptions options) => TableReader.Read(path, options, Note, In);
}
