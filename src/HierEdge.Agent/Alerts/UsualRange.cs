using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>
/// How far from its forecast an hour may be. The band from p10 to p90 is missed one hour in five by design, and in runs, so the
/// margin is a multiple of it. It is also a share of the node's peak, because a steady night has a band too narrow to matter.
/// </summary>
internal sealed record UsualRange(double Bands, double ShareOfPeak)
{
    /// <summary>Less is not worth anyone's walk.</summary>
    private const double LeastKwh = 0.25;

    public static UsualRange For(Sensitivity sensitivity) => sensitivity switch
    {
        Sensitivity.Low => new(Bands: 4, ShareOfPeak: 0.45),
        Sensitivity.High => new(Bands: 1.5, ShareOfPeak: 0.2),
        _ => new(Bands: 2.5, ShareOfPeak: 0.3),
    };

    /// <summary>The distance in margins, as far as forecast and habit agree: beyond 1 is too high, and beyond -1 too low.</summary>
    public double Margins(BaselineForecast outlook, DateTimeOffset hour, double kwh)
    {
        var expected = outlook.Kwh(hour);
        var band = kwh > expected ? outlook.P90(hour) - expected : expected - outlook.P10(hour);
        var leastKwh = Math.Max(ShareOfPeak * outlook.PeakKwh, LeastKwh);
        var (fromForecast, fromHabit) = ((kwh - expected) / Math.Max(Bands * band, leastKwh), (kwh - outlook.WeeklyMedian(hour)) / leastKwh);
        return fromForecast * fromHabit > 0 ? Math.MinMagnitude(fromForecast, fromHabit) : 0;
    }
}
