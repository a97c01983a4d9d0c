namespace HierEdge.Forecasting.Series;

/// <summary>The cycles of a building's load. Their lengths are in hours unless the name says otherwise.</summary>
internal static class Cycle
{
    public const int Day = 24;
    public const int DaysPerWeek = 7;
    public const int Week = DaysPerWeek * Day;
    public const int LeapYear = 366 * Day;

    /// <summary>Returns the longest cycle that fits into so many hours: a week, a day, or a single hour.</summary>
    public static int LongestWithin(int hours) => hours >= Week ? Week : hours >= Day ? Day : 1;

    /// <summary>Returns the position within a cycle, also for hours before 0.</summary>
    public static int Phase(int hour, int period) => (hour % period + period) % period;

    /// <summary>Returns the mean at each phase of the cycle, where phase 0 is that of the first value.</summary>
    public static double[] Average(ReadOnlySpan<double> values, int period)
    {
        var means = new double[period];
        for (var hour = 0; hour < values.Length; hour++)
            means[hour % period] += (values[hour] - means[hour % period]) / (hour / period + 1);
        return means;
    }
}
