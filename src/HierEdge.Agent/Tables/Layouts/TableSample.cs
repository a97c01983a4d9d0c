using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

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
