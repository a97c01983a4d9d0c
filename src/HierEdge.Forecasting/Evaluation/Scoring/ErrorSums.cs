using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Evaluation.Scoring;

/// <summary>The sums that every measure is made from. They add up across origins and nodes, so no forecast needs keeping.</summary>
/// <param name="Hours">The hours scored.</param>
/// <param name="NonZeroHours">The hours whose reading is not zero.</param>
/// <param name="CoveredHours">The hours whose reading lies from p10 to p90.</param>
/// <param name="ActualKwh">The sum of absolute readings.</param>
/// <param name="AbsoluteKwh">The sum of absolute errors.</param>
/// <param name="BiasKwh">The absolute error of each forecast's sum. Errors cancel within a forecast, not between forecasts.</param>
/// <param name="Squared">The sum of squared errors.</param>
/// <param name="Relative">The sum of each absolute error over its reading, where that is not zero.</param>
internal readonly record struct ErrorSums(
    long Hours, long NonZeroHours, long CoveredHours, double ActualKwh, double AbsoluteKwh, double BiasKwh, double Squared, double Relative)
{
    /// <summary>Sums one forecast's errors over a window, leaving out the hours whose actual kWh is NaN.</summary>
    public static ErrorSums Of(NodeForecast forecast, double[] actual, HorizonWindow window)
    {
        var sums = default(ErrorSums);
        var net = 0.0;
        for (var hour = window.FirstHour - 1; hour < window.LastHour; hour++)
        {
            if (double.IsNaN(actual[hour]))
                continue;
            var size = Math.Abs(actual[hour]);
            var error = actual[hour] - forecast.Kwh[hour];
            var outside = Math.Max(forecast.P10[hour] - actual[hour], actual[hour] - forecast.P90[hour]);
            net += error;
            sums += new ErrorSums(
                Hours: 1,
                NonZeroHours: size > 0 ? 1 : 0,
                CoveredHours: outside <= Actuals.Rounding * size ? 1 : 0,
                ActualKwh: size,
                AbsoluteKwh: Math.Abs(error),
                BiasKwh: 0,
                Squared: error * error,
                Relative: size > 0 ? Math.Abs(error) / size : 0);
        }
        return sums with { BiasKwh = Math.Abs(net) };
    }

    public static ErrorSums operator +(ErrorSums a, ErrorSums b) => new(
        a.Hours + b.Hours,
        a.NonZeroHours + b.NonZeroHours,
        a.CoveredHours + b.CoveredHours,
        a.ActualKwh + b.ActualKwh,
        a.AbsoluteKwh + b.AbsoluteKwh,
        a.BiasKwh + b.BiasKwh,
        a.Squared + b.Squared,
        a.Relative + b.Relative);
}
