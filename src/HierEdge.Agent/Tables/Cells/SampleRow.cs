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
