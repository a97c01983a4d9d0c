using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Handles trend logs that are printed side by side, each with its own times: Time, hvac, Time, ups.</summary>
internal static class SideBySideLogs
{
    private const int MaxChoices = 6;

    /// <summary>The timestamp columns of the logs that are to be read. The result is empty for any other kind of table.</summary>
    public static StampColumns[] StampColumnsOf(TableLayout layout, List<StampColumns> candidates, TableOptions options)
    {
        TableColumn[] numbers = [.. layout.Columns.Where(column => column.Kind == CellKind.Number
            && !candidates.Exists(candidate => candidate.Date == column || candidate.Time == column))];
        StampColumns? StampOf(TableColumn column) => candidates.FindLast(candidate => candidate.Date.Index < column.Index);
        if (candidates.Count < 2 || candidates.DistinctBy(LastWord).Count() > 1 || candidates.Except(numbers.Select(StampOf)).Any())
            return [];
        TableColumn[] picked = [.. numbers.Where(column => options.Columns.Any(pick =>
            pick.Header.Equals(column.Title, StringComparison.OrdinalIgnoreCase) || pick.Header == $"{column.Index + 1}"))];
        var wanted = picked.Length >= Math.Max(options.Columns.Count, 1) ? picked : numbers;
        return [.. wanted.Select(StampOf).OfType<StampColumns>().Distinct()];
    }

    /// <summary>
    /// Refuses a row whose logs are more than a minute apart. Loggers that are polled in turn differ by seconds, which does no harm.
    /// </summary>
    public static void Check(StampColumns log, in Stamp first, CellReader cells, DateOrder order, TableColumn[] values, TableReport report)
    {
        if (log.TryRead(cells[log.Date.Index], cells[log.Time?.Index ?? -1], out var own, out _)
            && own.Clock(order) - first.Clock(order) is { } apart && Math.Abs(apart) > TimeSpan.TicksPerMinute)
        {
            throw report.Refuse(cells.Line, log.Date.Index + 1, "the meters in this row have different times. "
                + "Read one meter at a time: give --column with its title or number.").With(values.Take(MaxChoices).Select(ReadOnly));
        }
    }

    private static Choice ReadOnly(TableColumn column) => new($"To read {column.Label}", "--column", $"{column.Index + 1}");

    private static string? LastWord(StampColumns candidate) =>
        Keywords.Split(candidate.Title).LastOrDefault(word => !word.All(char.IsAsciiDigit));
}
