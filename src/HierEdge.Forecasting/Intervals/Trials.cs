using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>Chooses the earlier origins at which a model is tried on a node, and joins the forecasts made there.</summary>
internal static class Trials
{
    /// <summary>How far back errors are taken from.</summary>
    public const int SpanHours = 6 * Cycle.Week;

    /// <summary>
    /// Returns origins, oldest first, that are spread over the latest weeks but over no more than the later two thirds of the history.
    /// </summary>
    public static IEnumerable<int> Origins(int historyHours, int count)
    {
        var spacing = Math.Max(1, Math.Min(SpanHours, historyHours * 2 / 3) / count);

        // A spacing that shares no factor with 24 starts the trials at all times of day.
        while (spacing > 1 && (spacing % 2 == 0 || spacing % 3 == 0))
            spacing--;
        return Enumerable.Range(1, count).Select(back => historyHours - back * spacing).Where(origin => origin > 0).Reverse();
    }

    /// <summary>
    /// Joins the trials into one forecast of the <see cref="SpanHours"/> before <paramref name="end"/>. Each trial is followed for up to
    /// a week, and then the latest one that has started takes over. An hour that no trial covers is NaN.
    /// </summary>
    public static double[] EndToEnd(IReadOnlyList<Trial> oldestFirst, int end)
    {
        var kwh = new double[SpanHours];
        var current = -1;
        var latest = -1;
        for (var hour = end - SpanHours; hour < end; hour++)
        {
            while (latest + 1 < oldestFirst.Count && oldestFirst[latest + 1].Origin <= hour)
                latest++;
            current = Reaches(current, hour) ? current : latest;
            kwh[hour - end + SpanHours] =
                Reaches(current, hour) ? oldestFirst[current].Kwh[hour - oldestFirst[current].Origin] : double.NaN;
        }
        return kwh;

        bool Reaches(int trial, int hour) => trial >= 0 && hour - oldestFirst[trial].Origin < Cycle.Week;
    }
}
