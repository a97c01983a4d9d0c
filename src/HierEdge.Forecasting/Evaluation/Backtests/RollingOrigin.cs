using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>Chooses a backtest's origins: the row of each forecast's first step, oldest first. The last is as late as can be.</summary>
internal static class RollingOrigin
{
    private const int MinHistoryHours = 2 * Cycle.Week;
    private const int MaxDefaultSpanHours = 52 * Cycle.Week;
    private const int MaxDefaultSpanSteps = 52 * Cycle.DaysPerWeek;

    public static int[] Rows(HourlyTable table, int horizonHours, int? count, int? spacingHours)
    {
        var range = FindRange(table.ByName(), horizonHours, count, spacingHours, MinHistoryHours, hours => $"{hours} hours");
        var origins = count ?? range.DefaultCount(spacingHours ?? 1);
        var span = Math.Min(range.Room, Math.Min((range.Rows - horizonHours) / 2, MaxDefaultSpanHours));
        return range.Origins(origins, spacingHours ?? VariedHourlySpacing(origins, span));
    }

    public static int[] Rows(CalendarTable table, int horizon, int? count, int? spacing)
    {
        var minHistory = table.Step switch { CalendarStep.Day => 2 * Cycle.DaysPerWeek, CalendarStep.Month => 12, _ => 4 };
        var range = FindRange(table.ByName(), horizon, count, spacing, minHistory, table.InWords);
        var span = Math.Clamp(range.Rows / 2 - horizon, 0, Math.Min(range.Room, MaxDefaultSpanSteps));
        var origins = count ?? (spacing is { } given ? range.DefaultCount(given) : Math.Min(BacktestOptions.DefaultOrigins, 1 + span));
        var widest = WidestSpacing(origins, span);
        // Origins that lie whole seasons apart would all fall on one weekday, or in one month.
        return range.Origins(origins, spacing ?? (table.Period > 1 && widest % table.Period == 0 ? widest - 1 : widest));
    }

    /// <summary>Checks that the origins asked for fit into the table. Empty rows at either end of it do not count.</summary>
    private static OriginRange FindRange(
        Dictionary<string, double[]> meters, int horizon, int? count, int? spacing, int minHistory, Func<long, string> inWords)
    {
        if (horizon < 1 || count < 1 || spacing < 1)
            throw new ArgumentException("The horizon, the number of origins and their spacing must each be at least 1.");
        var columns = meters.Values.Where(column => column.Any(HourlyTable.IsReading)).ToList();
        if (columns.Count == 0)
            throw new ArgumentException("There are no readings to backtest on.");

        var end = columns.Max(column => Array.FindLastIndex(column, HourlyTable.IsReading)) + 1;
        var rows = end - columns.Min(column => Array.FindIndex(column, HourlyTable.IsReading));
        var span = (count - 1L ?? 0) * (spacing ?? 1);
        var needed = minHistory + span + horizon;
        return rows >= needed
            ? new OriginRange(rows, Latest: end - horizon, Room: rows - horizon - minHistory)
            : throw new ArgumentException($"The history is too short: it has {inWords(rows)}, and this backtest needs {needed} "
                + $"({minHistory} to learn from, {(span > 0 ? $"{span} from the first origin to the last, " : "")}{horizon} to score). "
                + $"Give more history{(span > 0 ? ", fewer or closer origins," : "")} or a shorter horizon.");
    }

    private static int WidestSpacing(int origins, int span) => Math.Max(1, span / Math.Max(1, origins - 1));

    /// <summary>Of the spacings that nearly fill the span, this is the widest that visits the most weekdays and times of day.</summary>
    private static int VariedHourlySpacing(int origins, int spanHours)
    {
        var widest = WidestSpacing(origins, spanHours);
        return Enumerable.Range(0, Math.Min(widest / 4 + 1, Cycle.Week))
            .Select(less => widest - less)
            .MaxBy(spacing => Visited(spacing, Cycle.Week, slotHours: Cycle.Day) + Visited(spacing, Cycle.Day, slotHours: 3));

        int Visited(int spacing, int period, int slotHours) =>
            Enumerable.Range(0, Math.Min(origins, period)).Select(origin => origin * spacing % period / slotHours).Distinct().Count();
    }

    /// <summary>The rows of a table that can be origins.</summary>
    /// <param name="Rows">The number of rows from the first reading to the last.</param>
    /// <param name="Latest">The last origin that a whole horizon follows.</param>
    /// <param name="Room">How many rows before that one the first origin may lie.</param>
    private readonly record struct OriginRange(int Rows, int Latest, int Room)
    {
        public int DefaultCount(int spacing) => Math.Min(BacktestOptions.DefaultOrigins, 1 + Room / spacing);

        public int[] Origins(int count, int spacing)
        {
            var first = Latest - (count - 1) * spacing;
            return [.. Enumerable.Range(0, count).Select(index => first + index * spacing)];
        }
    }
}
