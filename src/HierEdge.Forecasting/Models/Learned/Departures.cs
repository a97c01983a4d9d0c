using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>Splits a node's hours into their usual load and their departure from it. Indexes are those of the node's history.</summary>
internal sealed class Departures(NodeHistory history)
{
    public const int UsualWeeks = 4;

    // Each value is computed on first use, because a forecast from a kept model needs few of them.
    private readonly double[] usual = [.. Enumerable.Repeat(double.NaN, history.Kwh.Length + Cycle.Week)];

    /// <summary>
    /// Returns the median of the same hour in the weeks before. The index may run from the second week to a week past the end.
    /// </summary>
    public double Usual(int index)
    {
        if (!double.IsNaN(usual[index]))
            return usual[index];
        Span<double> weeks = stackalloc double[Math.Min(UsualWeeks, index / Cycle.Week)];
        for (var week = 0; week < weeks.Length; week++)
            weeks[week] = history.Kwh[index - (week + 1) * Cycle.Week];
        return usual[index] = Quantile.Median(weeks);
    }

    /// <summary>Returns an hour's departure from its usual load, or zero in the first week.</summary>
    public double At(int index) => index < Cycle.Week ? 0 : history.Kwh[index] - Usual(index);

    public double Mean(int last, int count, int stride = 1)
    {
        double sum = 0;
        for (var back = 0; back < count; back++)
            sum += At(last - back * stride);
        return sum / count;
    }

    /// <summary>Returns a wall-clock hour's departure minus the mean of the two before it, or zero if the hour was not measured.</summary>
    public double JumpAt(int hour)
    {
        for (var week = 0; week < Math.Max(1, history.WeeksLeftOut.Length); week++)
        {
            var hasGaps = history.WeeksLeftOut.Length > 0;
            var index = hour - history.Start + (hasGaps ? history.WeeksLeftOut[week] * Cycle.Week : 0);
            if (index >= 0 && index < history.Kwh.Length && (!hasGaps || (history.Kwh.Length - 1 - index) / Cycle.Week == week))
                return history.IsFilled[index] ? 0 : At(index) - Mean(index - 1, count: 2);
        }
        return 0;
    }
}
