using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// A node's hours, and what the same hour of earlier weeks predicts for each. A prediction uses only hours at least a week earlier, so it
/// is valid for any origin within that week.
/// </summary>
internal sealed class WeeklyProfile
{
    public const int Weeks = 12;

    private const double RecentDecay = 0.6;
    private const double SteadyDecay = 0.9;

    // This weight is above zero, so that an hour that was never normal in any week still has a profile.
    private const double UnusualWeight = 0.01;

    /// <param name="kwh">The history, of more than a week and with no gaps.</param>
    /// <param name="isNormal">False for hours that were filled, or fell on a holiday.</param>
    /// <param name="firstHourOfWeek">Hours from a Monday's midnight to the first hour.</param>
    /// <param name="firstOrigin">The earliest origin that will be asked about.</param>
    public WeeklyProfile(double[] kwh, bool[] isNormal, int firstHourOfWeek, int firstOrigin)
    {
        Kwh = kwh;
        IsNormal = isNormal;
        FirstHourOfWeek = firstHourOfWeek;
        HourWeights = Array.ConvertAll(isNormal, normal => normal ? 1 : UnusualWeight);
        Recent = new double[kwh.Length + Cycle.Week];
        Steady = new double[kwh.Length + Cycle.Week];
        kwh.CopyTo(Recent, 0);
        kwh.CopyTo(Steady, 0);

        Span<double> values = stackalloc double[Weeks];
        Span<double> recent = stackalloc double[Weeks];
        Span<double> steady = stackalloc double[Weeks];
        Span<int> order = stackalloc int[Weeks];
        for (var hour = Math.Max(Cycle.Week, firstOrigin - 2 * Cycle.Week); hour < Recent.Length; hour++)
        {
            var weeks = Math.Min(Weeks, hour / Cycle.Week);
            var recentWeight = 1.0;
            var steadyWeight = 1.0;
            for (var week = 0; week < weeks; week++, recentWeight *= RecentDecay, steadyWeight *= SteadyDecay)
            {
                var earlier = hour - (week + 1) * Cycle.Week;
                values[week] = kwh[earlier];
                recent[week] = recentWeight * HourWeights[earlier];
                steady[week] = steadyWeight * HourWeights[earlier];
            }
            SoftMedian.Sort(values[..weeks], order);
            Recent[hour] = SoftMedian.Of(values[..weeks], order, recent[..weeks]);
            Steady[hour] = SoftMedian.Of(values[..weeks], order, steady[..weeks]);
        }
    }

    public double[] Kwh { get; }

    public bool[] IsNormal { get; }

    /// <summary>The weight that each hour has as an example of its kind.</summary>
    public double[] HourWeights { get; }

    public int FirstHourOfWeek { get; }

    /// <summary>The profile that follows a change within two weeks. It reaches a week past the history.</summary>
    public double[] Recent { get; }

    /// <summary>The profile that takes more than a month to follow a change.</summary>
    public double[] Steady { get; }

    public double Expected(int hour) => (Recent[hour] + Steady[hour]) / 2;

    public double Deviation(int hour) => Kwh[hour] - Expected(hour);

    /// <summary>Returns an hour's weekday, where Monday is 0.</summary>
    public int WeekdayOf(int hour) => (FirstHourOfWeek + hour) / Cycle.Day % Cycle.DaysPerWeek;

    /// <summary>
    /// Returns the mean size of the deviations in the two weeks before an origin. It is never zero, so it is safe to divide by.
    /// </summary>
    public double NoiseBefore(int origin)
    {
        double sum = 0;
        double weight = 0;
        for (var hour = Math.Max(Cycle.Week, origin - 2 * Cycle.Week); hour < origin; hour++)
        {
            sum += HourWeights[hour] * Math.Abs(Deviation(hour));
            weight += HourWeights[hour];
        }
        return sum > 0 ? sum / weight : 1e-200;
    }
}
