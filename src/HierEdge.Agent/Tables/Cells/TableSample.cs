using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

internal enum CellKind { Empty, Text, Number, Date, DateTime, Period, Time, TimeRange }

/// <summary>One of a file's first rows.</summary>
internal sealed class SampleRow(int line, string[] cells)
{
    private readonly CellKind?[] kinds = new CellKind?[cells.Length];

    public int Line => line;

    public string[] Cells => cells;

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Width { get; } = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    public string this[int column] => (uint)column < cells.Length ? cells[column] : "";

    public CellKind KindAt(int column) => column < cells.Length ? kinds[column] ??= KindOf(cells[column]) : CellKind.Empty;

    public bool HasDateAt(int column) => KindAt(column) is CellKind.Date or CellKind.DateTime or CellKind.Period;

    private static CellKind KindOf(string cell)
    {
        if (NumberText.IsMissing(cell))
            return CellKind.Empty;
        if (NumberText.IsNumber(cell))
            return CellKind.Number;
        if (cell.Length > 100 || !cell.AsSpan().ContainsAnyInRange('0', '9'))
            return CellKind.Text;

        // In "04:00-05:00" the second half is an offset, unless the two halves make a short period. Most cells of the column then decide
        // its kind.
        var isStamp = StampParser.TryParse(cell, out var stamp);
        if (StampParser.TryParsePeriod(cell, out var start, out var end)
            && (!isStamp || (PeriodLength.IsShort(start, end) && !cell.Contains('T'))))
        {
            return start.HasDate ? CellKind.Period : CellKind.TimeRange;
        }
        if (isStamp)
            return !stamp.HasDate ? CellKind.Time : stamp.HasTime ? CellKind.DateTime : CellKind.Date;
        return NumberText.UnitAfter(cell) is null ? CellKind.Text : CellKind.Number;
    }
}

/// <summary>
/// A file's first rows, from which its layout is decided. They are split at the separator that gives the most rows with a date.
/// </summary>
internal sealed record TableSample(char Separator, List<SampleRow> Rows)
{
    private const int MaxRows = 1000;
    private const int MaxCells = 200_000;
    private const int MaxLetters = 4 << 20;
    private const int RowsToFindSeparator = 200;

    public static TableSample Take(TableText text, TableReport report)
    {
        // In a tie the first separator wins. The comma is last, because it also occurs in numbers.
        var separator = text.ConvertedFrom is not null ? ',' : "\t;|,".MaxBy(candidate => Score(text, candidate, report));
        return new TableSample(separator, [.. Read(text, separator, MaxRows, report)]);
    }

    private static (int Dated, int Split) Score(TableText text, char separator, TableReport report)
    {
        var dated = 0;
        var split = 0;
        try
        {
            foreach (var row in Read(text, separator, RowsToFindSeparator, report).Where(row => row.Cells.Length > 1))
            {
                split++;
                dated += Enumerable.Range(0, Math.Min(row.Width, 50)).Any(column => row.HasDateAt(column)
                    || (row.KindAt(column) == CellKind.Number && NumericStamp.Forms.Any(form => form.Fits(row[column])))) ? 1 : 0;
            }
        }
        catch (InputException)
        {
            // A wrong separator can leave a quote open. If this separator is chosen all the same, the later read reports the row.
        }
        return (dated, dated > 0 ? 0 : split);
    }

    private static IEnumerable<SampleRow> Read(TableText text, char separator, int maxRows, TableReport report)
    {
        using var reader = new CellReader(text.Rewind(), separator, report);
        var cells = 0;
        var letters = 0;
        for (var rows = 0; rows < maxRows && cells < MaxCells && letters < MaxLetters && reader.Read(); rows++)
        {
            var row = new SampleRow(reader.Line, reader.ToArray());
            cells += reader.Count;
            letters += row.Cells.Sum(cell => cell.Length);
            yield return row;
        }
    }
}
