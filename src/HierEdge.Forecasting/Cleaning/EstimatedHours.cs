using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Tells the estimated hours of an outage from those of a meter that reports rarely. The second kind is all that such a meter has, so
/// it is kept. Each time of day is judged by itself, because a coarse register may report rarely only at night.
/// </summary>
internal sealed class EstimatedHours
{
    private const int DaysCompared = 14, WeeksCompared = 4;

    /// <summary>Fewer separate spreads at one time of day are outages, not the meter's habit.</summary>
    private const int MinSpreads = 3;

    private readonly double[] kwh;
    private readonly bool[] isEstimated;
    private readonly FlatRun[] runOf;
    private readonly bool[] isEverMeasuredAt = new bool[Cycle.Day];
    private readonly double meanKwhInUse;

    public EstimatedHours(double[] kwh, bool[] isEstimated)
    {
        this.kwh = kwh;
        this.isEstimated = isEstimated;
        runOf = new FlatRun[kwh.Length];
        foreach (var run in FlatRun.AllIn(kwh))
            runOf.AsSpan(run.Start..run.End).Fill(run);
        for (var row = 0; row < kwh.Length; row++)
            isEverMeasuredAt[row % Cycle.Day] |= !isEstimated[row] && !double.IsNaN(kwh[row]);
        meanKwhInUse = kwh.Select(Math.Abs).Where(size => size > 0).DefaultIfEmpty().Average();
    }

    /// <summary>
    /// Removes the spread that is still open at the end of a column, because its size comes from a later reading. That is the last run
    /// of equal estimates, and the hour before it, in which the gap may have begun. A meter with nothing else keeps it.
    /// </summary>
    public static void RemoveOpenSpread(double[] kwh, ReadOnlySpan<bool> isEstimated)
    {
        var start = kwh.Length;
        while (start > 0 && isEstimated[start - 1] && FlatRun.AreEqual(kwh[^1], kwh[start - 1]))
            start--;
        if (start > 0 && isEstimated[start - 1])
            start--;
        if (kwh.AsSpan(..start).ContainsAnyExcept(double.NaN))
            kwh.AsSpan(start..).Fill(double.NaN);
    }

    /// <summary>Whether an estimated hour stays, because the meter has too few measured hours like it, or was idle.</summary>
    public bool IsKept(int row) => !isEverMeasuredAt[row % Cycle.Day] || IsIdle(runOf[row])
        || IsHabit(row, Cycle.Day, DaysCompared) || IsHabit(row, Cycle.Week, WeeksCompared);

    // A device that reports only changes is silent while its load is off. No hour of such a gap can be far from its estimate.
    private bool IsIdle(FlatRun run) => run.Hours >= Cycle.Day && run.Hours * Math.Abs(run.Kwh) <= 2 * meanKwhInUse;

    private bool IsHabit(int row, int period, int periodsCompared)
    {
        var spreads = 0;
        var measured = 0;
        var lastSpread = -1;
        var last = Math.Min(kwh.Length - 1, row + periodsCompared * period);
        for (var other = Math.Max(row % period, row - periodsCompared * period); other <= last; other += period)
        {
            // A register that stands still is measured however rarely it reports, so zeros are no evidence.
            if (double.IsNaN(kwh[other]) || kwh[other] == 0)
                continue;
            if (!isEstimated[other])
            {
                measured++;
            }
            else if (runOf[other].Start != lastSpread)
            {
                spreads++;
                lastSpread = runOf[other].Start;
            }
        }
        return spreads >= MinSpreads && spreads > measured;
    }
}
