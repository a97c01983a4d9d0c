using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>A node's hours as what is usual for them, and how far each was from that. Indexes are those of its history.</summary>
internal sealed class Departures(NodeHistory history)
{
    public const int UsualWeeks = 4;

    // Worked out when asked for: a forecast from a kept model looks at few of them.
    private readonly double[] usual = [.. Enumerable.Repeat(double.NaN, history.Kwh.Length + Cycle.Week)];

    /// <summary>The median of the same hour in the weeks before. From the second week to a week past the end.</summary>
    public double Usual(int index)
    {
        if (!double.IsNaN(usual[index]))
            return usual[index];
        Span<double> weeks = stackalloc double[Math.Min(UsualWeeks, index / Cycle.Week)];
        for (var week = 0; week < weeks.Length; week++)
            weeks[week] = history.Kwh[index - (week + 1) * Cycle.Week];
        return usual[index] = Quantile.Median(weeks);
    }

    /// <summary>Nothing for an hour that has no week before it.</summary>
    public double At(int index) => index < Cycle.Week ? 0 : history.Kwh[index] - Usual(index);

    public double Mean(int last, int count, int stride = 1)
    {
        double sum = 0;
        for (var back = 0; back < count; back++)
            sum += At(last - back * stride);
        return sum / count;
    }

    /// <summary>How far a wall-clock hour's departure is from that of the two before it. Nothing if the hour was not measured.</summary>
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
