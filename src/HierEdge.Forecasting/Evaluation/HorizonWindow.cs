using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation;

/// <summary>A stretch of the horizon, in hours ahead counted from 1.</summary>
internal readonly record struct HorizonWindow(int FirstHour, int LastHour)
{
    // The windows end after two days, five days and a week, as in the MAPA.D paper.
    private static readonly int[] Ends = [2 * Cycle.Day, 5 * Cycle.Day, Cycle.Week];

    private const int MaxSingleSteps = 5;

    /// <summary>Returns the whole horizon of hours, and then its parts if it has several.</summary>
    public static HorizonWindow[] Of(int horizonHours)
    {
        int[] bounds = [0, .. Ends.Where(end => end < horizonHours), horizonHours];
        var parts = bounds.Zip(bounds.Skip(1), (before, last) => new HorizonWindow(before + 1, last));
        return [.. parts.Prepend(new HorizonWindow(1, horizonHours)).Distinct()];
    }

    /// <summary>Returns the whole horizon of days, months or years, and then each step of a short one or each half of a long one.</summary>
    public static HorizonWindow[] OfSteps(int horizon)
    {
        var parts = horizon <= MaxSingleSteps
            ? Enumerable.Range(1, horizon).Select(step => new HorizonWindow(step, step))
            : [new HorizonWindow(1, horizon / 2), new HorizonWindow(horizon / 2 + 1, horizon)];
        return [.. parts.Prepend(new HorizonWindow(1, horizon)).Distinct()];
    }
}
