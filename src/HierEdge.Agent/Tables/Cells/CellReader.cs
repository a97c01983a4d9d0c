using System.Runtime.CompilerServices;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>Splits text into cells, one row at a time. A quote opens only at the start of a cell, so a title may say 5" pipe.</summary>
internal sealed class CellReader(TextReader text, char separator, TableReport report) : IDisposable
{
    private const int MaxRowLength = 4 << 20;
    private const int MaxCells = 1 << 16;

    private char[] buffer = new char[64 * 1024];
    private (int Start, int End, bool IsQuoted)[] cells = new (int, int, bool)[64];
    private int position, filled;
    private int nextLine = 1;
    private bool hasEnded;

    /// <summary>The line on which the row starts, counted from 1.</summary>
    public int Line { get; private set; }

    public int Count { get; private set; }

    /// <summary>A cell without its quotes and outer spaces. A cell beyond the end of the row is empty.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)column < (uint)Count ? buffer.AsSpan(cells[column].Start, cells[column].End - cells[column].Start) : [];
    }

    /// <summary>Moves to the next row that is not blank.</summary>
    public bool Read()
    {
        while (position < filled || !hasEnded)
        {
            Line = nextLine;
            if (!TrySplit())
                Refill();
            else if (!IsEmptyFrom(0))
                return true;
        }
        return false;
    }

    public bool IsEmptyFrom(int column)
    {
        while (column < Count && cells[column].Start == cells[column].End)
            column++;
        return column >= Count;
    }

    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())];

    public void Dispose() => text.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPadding(char letter) =>
        letter <= ' ' || (letter >= '\u00A0' && letter is '\u00A0' or '\u202F' or '\u3000' or '\uFEFF' or '\u200B');

    /// <summary>Splits the next row into cells. Returns false if the buffer ends before the row does.</summary>
    private bool TrySplit()
    {
        var letters = buffer.AsSpan(0, filled);
        var at = position;
        var lines = 1;
        var count = 0;
        var mark = separator;
        for (; ; at++)
        {
            while (at < letters.Length && letters[at] == ' ')
                at++;
            var start = at;
            var isQuoted = at < letters.Length && letters[at] == '"';
            if (isQuoted)
            {
                if (SkipQuoted(letters, at) is not var (end, lineBreaks))
                    return hasEnded ? throw NeverEnds() : false;
                at = end;
                lines += lineBreaks;
            }
            at = letters[at..].IndexOfAny(mark, '\n', '\r') is >= 0 and var length ? at + length : letters.Length;
            if (count == cells.Length)
                Array.Resize(ref cells, count < MaxCells ? 2 * count : throw TooWide());
            cells[count++] = (start, at, isQuoted);
            if (at == letters.Length || letters[at] != mark)
                break;
        }

        // The letter after the row must be in the buffer too, to tell CR from CR LF.
        if (at + 1 >= letters.Length && !hasEnded)
            return false;
        position = at + (letters[at..] is ['\r', '\n', ..] ? 2 : 1);
        nextLine += lines;
        Count = count;
        foreach (ref var cell in cells.AsSpan(0, count))
        {
            if (cell.IsQuoted)
                cell.End = Unquote(letters, cell.Start, cell.End);
            while (cell.Start < cell.End && IsPadding(letters[cell.End - 1]))
                cell.End--;
            while (cell.Start < cell.End && IsPadding(letters[cell.Start]))
                cell.Start++;
        }
        return true;
    }

    /// <summary>Finds the end of a quoted cell. Returns null if the buffer ends inside the quotes.</summary>
    private static (int End, int LineBreaks)? SkipQuoted(Span<char> letters, int quote)
    {
        for (int at = quote + 1, lines = 0; at < letters.Length; at++)
        {
            if (letters[at] == '"' && (++at == letters.Length || letters[at] != '"'))
                return (at, lines);
            lines += letters[at] == '\r' || (letters[at] == '\n' && letters[at - 1] != '\r') ? 1 : 0;
        }
        return null;
    }

    /// <summary>Takes the quotes out in place, and returns the new end.</summary>
    private static int Unquote(Span<char> letters, int start, int end)
    {
        var to = start;
        for (var from = start + 1; from < end; from++)
        {
            if (letters[from] != '"' || ++from < end)
                letters[to++] = letters[from];
        }
        return to;
    }

    private void Refill()
    {
        buffer.AsSpan(position..filled).CopyTo(buffer);
        filled -= position;
        position = 0;
        if (filled == buffer.Length)
            Array.Resize(ref buffer, filled < MaxRowLength ? 2 * filled : throw NeverEnds());
        filled += text.ReadBlock(buffer.AsSpan(filled));
        hasEnded = filled < buffer.Length;
    }

    private InputException NeverEnds() =>
        report.Refuse(Line, "this row never ends. Check that the file is CSV and that every quote is closed.");

    private InputException TooWide() =>
        report.Refuse(Line, "this row has far more cells than the limit of 10,000 nodes. Split the file.");
}
