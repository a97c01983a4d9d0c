using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>
/// How far an hour may be from its baseline. One hour in five lies outside p10 to p90 by design, often several in a row, so the
/// margin is a multiple of that band. The margin is at least a share of the node's peak, because a steady load has a very
/// narrow band.
/// </summary>
internal sealed record UsualRange(double Bands, double ShareOfPeak)
{
    /// <summary>A smaller difference in an hour is not worth checking on site.</summary>
    private const double MinMarginKwh = 0.25;

    public static UsualRange For(Sensitivity sensitivity) => sensitivity switch
    {
        Sensitivity.Low => new(Bands: 4, ShareOfPeak: 0.45),
        Sensitivity.High => new(Bands: 1.5, ShareOfPeak: 0.2),
        _ => new(Bands: 2.5, ShareOfPeak: 0.3),
    };

    /// <summary>
    /// How many margins an hour is from the forecast or from the weekly median, whichever is less. Above 1 is too high, and below
    /// -1 is too low. An hour that lies between the two gives 0.
    /// </summary>
    public double Margins(BaselineForecast baseline, DateTimeOffset hour, double kwh)
    {
        var expected = baseline.Kwh(hour);
        var band = kwh > expected ? baseline.P90(hour) - expected : expected - baseline.P10(hour);
        var minMarginKwh = Math.Max(ShareOfPeak * baseline.PeakKwh, MinMarginKwh);
        var fromForecast = (kwh - expected) / Math.Max(Bands * band, minMarginKwh);
        var fromMedian = (kwh - baseline.WeeklyMedian(hour)) / minMarginKwh;
        return fromForecast * fromMedian > 0 ? Math.MinMagnitude(fromForecast, fromMedian) : 0;
    }
}
