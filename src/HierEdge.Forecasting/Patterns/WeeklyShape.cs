using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Patterns;

/// <summary>A leaf's mean week on the wall clock, from Monday's midnight.</summary>
/// <param name="Kwh">The mean of each hour over the recent weeks.</param>
/// <param name="SpreadKwh">The standard deviation of those means.</param>
/// <param name="Unit">The week minus its mean, scaled to length 1, so that the dot product of two such weeks is their correlation.</param>
/// <param name="ReasonForNoShape">Why there is no <paramref name="Unit"/>, if there is none.</param>
internal sealed record WeeklyShape(double[] Kwh, double SpreadKwh, double[] Unit, string? ReasonForNoShape)
{
    private const double Rounding = 1e-9;

    public static WeeklyShape Of(NodeHistory history, LocalClock clock)
    {
        var start = Math.Min(history.RecentStart, history.End - Cycle.Week);
        var means = Cycle.Average(history.Extend(start, history.End), Cycle.Week);
        var firstHour = clock.HourOfWeek(Cycle.Phase(start, Cycle.Week));
        double[] kwh = [.. means.Select((_, hour) => means[Cycle.Phase(hour - firstHour, Cycle.Week)])];

        var mean = kwh.Average();
        var centred = Array.ConvertAll(kwh, value => value - mean);
        var length = Math.Sqrt(RowMath.Dot(centred, centred));
        var reason = history.Kwh.Length == 0 ? "no readings"
            : history.Kwh.Length < Cycle.Week ? "under a week of readings"
            : length <= Rounding * Math.Abs(mean) ? "a constant load"
            : null;
        var unit = reason is null ? Array.ConvertAll(centred, value => value / length) : [];
        return new WeeklyShape(kwh, length / Math.Sqrt(Cycle.Week), unit, reason);
    }
}
