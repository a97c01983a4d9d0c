using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Series;

internal static class MovingTrend
{
    /// <summary>
    /// Returns the centred moving average over a period, extended in a straight line to both ends. It needs two full periods.
    /// </summary>
    public static double[] Of(ReadOnlySpan<double> series, int period)
    {
        var sums = new RunningSums(series, new double[series.Length + 1]);
        var trend = new double[series.Length];
        var first = period / 2;
        var last = series.Length - 1 - period / 2;
        for (var t = first; t <= last; t++)
        {
            var twoWindows = sums.SumAboveOffset(t - first, period) + sums.SumAboveOffset(t + first + 1 - period, period);
            trend[t] = sums.Offset + twoWindows / (2 * period);
        }

        var reach = Math.Min(period, last - first);
        for (var step = 1; step <= first; step++)
        {
            trend[first - step] = trend[first] + (trend[first] - trend[first + reach]) * step / reach;
            trend[last + step] = trend[last] + (trend[last] - trend[last - reach]) * step / reach;
        }
        return trend;
    }
}
