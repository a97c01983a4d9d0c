using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Trend logs printed side by side, each with times of its own: Time, hvac, Time, ups.</summary>
internal static class SideBySideLogs
{
    /// <summary>The times of the logs that are to be read. Empty if the table is of another kind.</summary>
    public static StampColumns[] StampColumnsOf(TableLayout layout, List<StampColumns> moments, TableOptions options)
    {
        TableColumn[] numbers = [.. layout.Columns.Where(column => column.Kind == CellKind.Number
            && !moments.Exists(moment => moment.Date == column || moment.Time == column))];
        StampColumns? ClockOf(TableColumn column) => moments.FindLast(moment => moment.Date.Index < column.Index);
        if (moments.Count < 2 || moments.DistinctBy(LastWord).Count() > 1 || moments.Except(numbers.Select(ClockOf)).Any())
            return [];
        TableColumn[] picked = [.. numbers.Where(column => options.Columns.Any(pick =>
            pick.Header.Equals(column.Title, StringComparison.OrdinalIgnoreCase) || pick.Header == $"{column.Index + 1}"))];
        return [.. (picked.Length >= Math.Max(options.Columns.Count, 1) ? picked : numbers).Select(ClockOf).OfType<StampColumns>().Distinct()];
    }

    /// <summary>Loggers that are polled in turn are some seconds apart, which does no harm.</summary>
    public static void Check(StampColumns clock, in Stamp first, CellReader cells, DateOrder order, TableReport report)
    {
        if (clock.TryRead(cells[clock.Date.Index], cells[clock.Time?.Index ?? -1], out var own, out _)
            && own.Clock(order) - first.Clock(order) is { } apart && Math.Abs(apart) > TimeSpan.TicksPerMinute)
        {
            throw report.Refuse(cells.Line, clock.Date.Index + 1, "the meters of this row have different times. "
                + "Read one at a time, naming it with --column by its title or number.");
        }
    }

    private static string? LastWord(StampColumns moment) => Keywords.Split(moment.Title).LastOrDefault(word => !word.All(char.IsAsciiDigit));
}
