using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Calendars;

/// <summary>Sums hours into local days, months or years.</summary>
internal static class CalendarSums
{
    private const double MinShareKnown = 0.9;

    /// <summary>A step that lacks up to a tenth of its hours is scaled up, and one that lacks more is missing.</summary>
    public static CalendarTable Of(HourlyTable hours, CalendarStep step, TimeZoneInfo zone)
    {
        DateOnly DateOf(int hour) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(hours.Start.AddHours(hour), zone).DateTime);
        var frame = new CalendarTable(DateOf(0), step, [], []);
        int RowOf(int hour) => frame.RowOf(DateOf(hour));

        // A step that the table only partly spans is left out.
        var first = RowOf(-1) + 1;
        var end = RowOf(hours.Hours);
        if (end <= first)
            throw new InputException($"--by-step: the history holds no whole {CalendarStamp.Name(step)}. Choose a shorter step.");
        var hoursOfRow = Enumerable.Range(0, hours.Hours).ToLookup(RowOf);
        double Sum(int column, int row)
        {
            var all = hoursOfRow[row].Select(hour => hours[column][hour]).ToList();
            var known = all.FindAll(double.IsFinite);
            return known.Count >= MinShareKnown * all.Count ? known.Sum() * all.Count / known.Count : double.NaN;
        }
        var columns = hours.Columns.Select((_, column) => Enumerable.Range(first, end - first).Select(row => Sum(column, row)).ToArray());
        return new CalendarTable(frame.DateOf(first), step, hours.Columns, [.. columns]);
    }
}
