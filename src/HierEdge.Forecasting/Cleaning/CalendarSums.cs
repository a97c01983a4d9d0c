using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>Sums measured hours into local days, months or years.</summary>
internal sealed class CalendarSums
{
    private const double MinShareKnown = 0.9;

    private readonly CalendarStep step;
    private readonly DateOnly start;

    // These are the rows of each step. The first and last step may reach outside the table.
    private readonly List<(int Start, int End)> steps = [];

    private CalendarSums(HourlyTable hours, TimeZoneInfo zone, CalendarStep step)
    {
        this.step = step;
        DateOnly DateOf(int hour) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(hours.Start.AddHours(hour), zone).DateTime);
        var frame = new CalendarTable(DateOf(0), step, [], []);
        var first = 0;
        while (frame.RowOf(DateOf(first - 1)) == 0)
            first--;
        start = frame.Start;
        for (var row = 0; first < hours.Hours; row++)
        {
            var end = first;
            while (frame.RowOf(DateOf(end)) <= row)
                end++;

            // A step at either end is left out, unless the table spans nearly all of it.
            if (Math.Min(end, hours.Hours) - Math.Max(first, 0) >= MinShareKnown * (end - first))
                steps.Add((first, end));
            else if (row == 0)
                start = frame.DateOf(1);
            first = end;
        }
    }

    public static CalendarTable Of(MeasuredHours hours, CalendarStep step)
    {
        var sums = new CalendarSums(hours.Source, hours.Zone, step);
        return sums.Sum(hours, knownAt: origin => sums.Sum(hours.Before(sums.steps[origin].Start), knownAt: null));
    }

    private static double Sum(ReadOnlySpan<double> measured, ReadOnlySpan<double> all, ReadOnlySpan<bool> isEstimated, int first, int end)
    {
        var sum = 0.0;
        var known = 0;
        var inside = Math.Max(first, 0)..Math.Min(end, all.Length);
        for (var row = inside.Start.Value; row < inside.End.Value; row++)
        {
            var kwh = double.IsNaN(measured[row]) && IsSpreadWithin(isEstimated, row, first, end) ? all[row] : measured[row];
            if (HourlyTable.IsReading(kwh))
            {
                sum += kwh;
                known++;
            }
        }
        return known > 0 && known >= MinShareKnown * (end - first) ? sum * (end - first) / known : double.NaN;
    }

    /// <summary>A spread that lies within one step is wrong only by the hour, so it still belongs in that step's sum.</summary>
    private static bool IsSpreadWithin(ReadOnlySpan<bool> isEstimated, int row, int first, int end) =>
        !isEstimated.IsEmpty && isEstimated[row]
        && (first <= 0 || isEstimated[(first - 1)..row].Contains(false))
        && (end >= isEstimated.Length || isEstimated[row..(end + 1)].Contains(false));

    private CalendarTable Sum(MeasuredHours hours, Func<int, CalendarTable>? knownAt)
    {
        var source = hours.Source;
        double[][] columns = [.. source.Columns.Select((_, column) =>
            steps.Select(rows => Sum(hours.Table[column], source[column], source.Estimated(column), rows.Start, rows.End)).ToArray())];
        return new CalendarTable(start, step, source.Columns, columns) { IsEnergy = true, KnownAt = knownAt };
    }
}
