using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>The members that carry the latest hours' deviations from the profile into the week ahead.</summary>
internal static class Corrections
{
    private const int LatestHours = 16;
    private const double LatestDecay = 0.75;
    private const double HoursToFadeByHalf = 4;

    public static void Forecast(WeeklyProfile profile, int origin, double noise, MemberForecasts week)
    {
        FromLastHour(profile, origin, noise, week);
        FromLastHours(profile, origin, week[Member.LastHours]);
        week[Member.LastDay].Fill(MedianDeviation(profile, origin, Cycle.Day));
        week[Member.LastWeek].Fill(MedianDeviation(profile, origin, Cycle.Week));
    }

    /// <summary>
    /// Lets the last hour correct only those hours that the profile expects to be similar. A late evening says little about noon.
    /// </summary>
    private static void FromLastHour(WeeklyProfile profile, int origin, double noise, MemberForecasts week)
    {
        Span<double> deviation = week[Member.LastHour];
        Span<double> level = week[Member.LastLevel];
        var last = origin - 1;
        for (var step = 0; step < Cycle.Week; step++)
        {
            var expected = profile.Expected(origin + step);
            var distance = (expected - profile.Expected(last)) / (2 * noise);
            var weight = profile.IsNormal[last] ? 1 / ((1 + step / HoursToFadeByHalf) * (1 + distance * distance)) : 0;
            deviation[step] = weight * profile.Deviation(last);
            level[step] = weight * (profile.Kwh[last] - expected);
        }
    }

    /// <summary>Corrects busy hours by the latest busy hours, and quiet hours by the latest quiet ones.</summary>
    private static void FromLastHours(WeeklyProfile profile, int origin, Span<double> correction)
    {
        var min = double.MaxValue;
        var max = double.MinValue;
        for (var hour = origin; hour < origin + Cycle.Week; hour++)
        {
            min = double.MinNative(min, profile.Expected(hour));
            max = double.MaxNative(max, profile.Expected(hour));
        }
        double Busyness(int hour) =>
            max - min > 1e-9 * Math.Abs(max) ? Math.Clamp((profile.Expected(hour) - min) / (max - min), 0, 1) : 0.5;

        // Each weight starts at a half with no deviation, so a kind of hour that was barely seen gets almost no correction.
        double busySum = 0;
        double busyWeight = 0.5;
        double quietSum = 0;
        double quietWeight = 0.5;
        double decay = 1;
        for (var hour = origin - 1; hour >= origin - LatestHours; hour--, decay *= LatestDecay)
        {
            var busy = Busyness(hour);
            var weight = profile.IsNormal[hour] ? decay : 0;
            busySum += weight * busy * profile.Deviation(hour);
            busyWeight += weight * busy;
            quietSum += weight * (1 - busy) * profile.Deviation(hour);
            quietWeight += weight * (1 - busy);
        }
        for (var step = 0; step < Cycle.Week; step++)
            correction[step] = double.Lerp(quietSum / quietWeight, busySum / busyWeight, Busyness(origin + step));
    }

    private static double MedianDeviation(WeeklyProfile profile, int origin, int hours)
    {
        Span<double> deviations = stackalloc double[hours];
        var count = 0;
        for (var hour = Math.Max(Cycle.Week, origin - hours); hour < origin; hour++)
        {
            if (profile.IsNormal[hour])
                deviations[count++] = profile.Deviation(hour);
        }

        // The median is shrunk if few hours were normal, as at the edge of a holiday.
        return count == 0 ? 0 : Quantile.Median(deviations[..count]) * Math.Min(1, 2.0 * count / hours);
    }
}
