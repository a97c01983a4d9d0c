using HierEdge.Agent.Hours;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>Moves a history from any year to the weeks just before the demo starts.</summary>
internal static class RecentPast
{
    private const int WeekHours = 168;
    private const int KeptWeeks = 20;

    /// <summary>
    /// Moves a table by whole weeks of the local clock, so that every hour keeps its weekday and time. It then reaches up to
    /// <paramref name="end"/>, unless it is so short that it must be kept whole.
    /// </summary>
    public static (HourlyTable Table, int Weeks) Move(HourlyTable history, TimeZoneInfo zone, DateTimeOffset end)
    {
        var weeksAgo = (end - history.End).TotalHours / WeekHours;
        var weeks = (int)(history.Hours > 3 * WeekHours ? Math.Ceiling(weeksAgo) : Math.Floor(weeksAgo));
        var start = end - HourGrid.Hour * (KeptWeeks * WeekHours);
        int[] rows = [.. Enumerable.Range(0, KeptWeeks * WeekHours).Select(hour =>
        {
            var local = TimeZoneInfo.ConvertTime(start.AddHours(hour), zone).DateTime.AddDays(-7 * weeks);
            return (int)Math.Floor((new DateTimeOffset(local, zone.GetUtcOffset(local)) - history.Start).TotalHours);
        })];
        var columns = history.Columns.Select((_, column) =>
            rows.Select(row => row >= 0 && row < history.Hours ? history[column][row] : double.NaN).ToArray());
        return (new HourlyTable(start, history.Columns, [.. columns]), weeks);
    }
}
