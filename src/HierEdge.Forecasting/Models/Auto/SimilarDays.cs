using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// Forecasts an hour from the same time on recent days that are like its own. Which weekdays are alike is read from the node's
/// profile, so a Friday weekend or a Saturday opening needs no setting.
/// </summary>
internal sealed class SimilarDays
{
    private const int Days = 28;
    private const double LatestDecay = 0.5;
    private const double RecentDecay = 0.85;
    private const double SteadyDecay = 0.95;
    private const double ClearlyAlike = 0.3;

    // The likeness table has a row for each weekday, padded so that it fills two vectors of four.
    private const int Row = 8;

    private readonly double[] likeness = new double[Cycle.DaysPerWeek * Row];

    /// <summary>Writes the week after an origin into the members that this class makes.</summary>
    public void Forecast(WeeklyProfile profile, int origin, double noise, MemberForecasts week)
    {
        MeasureLikeness(profile, origin, noise);
        Span<double> kwh = stackalloc double[Days];
        Span<double> sorted = stackalloc double[Days];
        Span<int> order = stackalloc int[Days];
        Span<Vector256<double>> recent = stackalloc Vector256<double>[Days];
        Span<Vector256<double>> steady = stackalloc Vector256<double>[Days];
        var rows = MemoryMarshal.Cast<double, Vector256<double>>(likeness.AsSpan());
        for (var first = 0; first < Cycle.Day; first++)
        {
            var hour = origin + first;
            var today = profile.WeekdayOf(origin + first);
            var days = Math.Min(Days, hour / Cycle.Day);
            for (var day = 0; day < days; day++)
            {
                kwh[day] = profile.Kwh[hour - (day + 1) * Cycle.Day];
                sorted[day] = kwh[day];
            }
            SoftMedian.Sort(sorted[..days], order);

            // Four weekdays are computed at a time, because they use the same values with different weights.
            for (var half = 0; half < 2; half++)
            {
                Vector256<double> latestSum = default;
                Vector256<double> latestTotal = default;
                var latestWeight = 1.0;
                var recentWeight = 1.0;
                var steadyWeight = 1.0;
                var weekday = today;
                for (var day = 0; day < days; day++)
                {
                    weekday = weekday == 0 ? 6 : weekday - 1;
                    var weight = rows[2 * weekday + half] * profile.HourWeights[hour - (day + 1) * Cycle.Day];
                    recent[day] = weight * recentWeight;
                    steady[day] = weight * steadyWeight;
                    latestTotal += weight * latestWeight;
                    latestSum += weight * (latestWeight * kwh[day]);
                    latestWeight *= LatestDecay;
                    recentWeight *= RecentDecay;
                    steadyWeight *= SteadyDecay;
                }
                Write(week[Member.LatestDays], latestSum / latestTotal, first, today, half);
                Write(week[Member.RecentDays], SoftMedian.Of(sorted[..days], order, recent[..days]), first, today, half);
                Write(week[Member.SteadyDays], SoftMedian.Of(sorted[..days], order, steady[..days]), first, today, half);
            }

            for (var ahead = 0; ahead < Cycle.DaysPerWeek; ahead++)
            {
                var weekday = (today + ahead) % Cycle.DaysPerWeek;
                week[Member.Repeated][first + ahead * Cycle.Day] = RepeatedDeviation(profile, hour, today, weekday);
            }
        }
    }

    private static void Write(Span<double> member, Vector256<double> byWeekday, int first, int today, int half)
    {
        for (var lane = 0; lane < 4 - half; lane++)
            member[first + (4 * half + lane + Cycle.DaysPerWeek - today) % Cycle.DaysPerWeek * Cycle.Day] = byWeekday[lane];
    }

    /// <summary>Fills the likeness table. Two weekdays are alike if their profiles differ by less than the node's noise.</summary>
    private void MeasureLikeness(WeeklyProfile profile, int origin, double noise)
    {
        Span<double> week = stackalloc double[Cycle.Week];
        for (var hour = origin; hour < origin + Cycle.Week; hour++)
            week[(profile.FirstHourOfWeek + hour) % Cycle.Week] = profile.Steady[hour];
        for (var one = 0; one < Cycle.DaysPerWeek; one++)
        {
            likeness[one * Row + Cycle.DaysPerWeek] = 1;
            for (var other = 0; other <= one; other++)
            {
                double distance = 0;
                for (var hour = 0; hour < Cycle.Day; hour++)
                    distance += Math.Abs(week[one * Cycle.Day + hour] - week[other * Cycle.Day + hour]);
                distance /= Cycle.Day * noise;
                likeness[one * Row + other] = 1 / (1 + distance * distance * distance * distance);
                likeness[other * Row + one] = likeness[one * Row + other];
            }
        }
    }

    /// <summary>Returns the deviation at this time of day that the last two similar days both showed.</summary>
    private double RepeatedDeviation(WeeklyProfile profile, int hour, int today, int weekday)
    {
        var latest = double.NaN;
        var earlierWeekday = today;
        for (var earlier = hour - Cycle.Day; earlier >= Math.Max(0, hour - 2 * Cycle.Week); earlier -= Cycle.Day)
        {
            earlierWeekday = earlierWeekday == 0 ? 6 : earlierWeekday - 1;
            if (likeness[weekday * Row + earlierWeekday] < ClearlyAlike || !profile.IsNormal[earlier])
                continue;
            if (!double.IsNaN(latest))
                return SoftMedian.OfThree(0, latest, profile.Deviation(earlier));
            latest = profile.Deviation(earlier);
        }
        return 0;
    }
}
