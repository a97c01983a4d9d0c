using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>Fills missing hours by the rule of Spiliotis et al., "Cross-temporal aggregation", section 3.2.</summary>
internal static class Gaps
{
    /// <summary>
    /// Fills each NaN with the mean of the hours a week before and after, else with the hour a week before, and in the
    /// first week along a straight line. The first and last values must be present.
    /// </summary>
    public static void Fill(Span<double> kwh)
    {
        for (var hour = 1; hour < kwh.Length; hour++)
        {
            if (!double.IsNaN(kwh[hour]))
                continue;
            if (hour >= Cycle.Week)
            {
                var before = kwh[hour - Cycle.Week];
                var after = hour + Cycle.Week < kwh.Length ? kwh[hour + Cycle.Week] : double.NaN;
                kwh[hour] = double.IsNaN(after) ? before : (before + after) / 2;
            }
            else
            {
                var next = hour + kwh[hour..].IndexOfAnyExcept(double.NaN);
                kwh[hour] = kwh[hour - 1] + (kwh[next] - kwh[hour - 1]) / (next - hour + 1);
            }
        }
    }
}
