using System.Globalization;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>Applies the rule of <see cref="MeasuredHours"/> to one meter, and says what it left out.</summary>
internal sealed class MeterScreen
{
    /// <summary>No meter reads more than this in an hour, whatever the unit of its column.</summary>
    private const double MaxValue = 1e18;

    /// <summary>This is a terawatt. A larger value is absurd, unless the meter's other hours are of that size too.</summary>
    private const double MaxKwh = 1e9;

    /// <summary>A smaller value than that is an error code if it is this large, and this many times nearly all the other hours.</summary>
    private const double MinErrorCodeKwh = 3e4, MaxTimesUsual = 100;

    private const string LeftOut = "left out of learning and scoring";

    private readonly double[] source;
    private readonly RowCalendar calendar;
    private readonly List<string> notes = [];

    /// <param name="kwh">The meter's column, which is not changed.</param>
    /// <param name="isEstimated">Its estimated hours, or an empty array.</param>
    /// <param name="mains">The measured hours of the nearest meter above it, if there is one.</param>
    /// <param name="calendar">The times of the rows.</param>
    public MeterScreen(double[] kwh, bool[] isEstimated, double[]? mains, RowCalendar calendar)
    {
        source = kwh;
        this.calendar = calendar;
        Kwh = kwh;
        LeaveOutAbsurd();
        if (isEstimated.Contains(true))
            LeaveOutEstimated(isEstimated);

        // Each step judges what the step before it has left.
        var runs = new StuckRuns(Kwh, isEstimated, mains, calendar);
        FlatRun? idle = null;
        if (runs.Filler() is { } filler)
        {
            idle = runs.IsDropSeenInMains(filler) ? filler : null;
            LeaveOut([filler.Start..filler.End]);
            notes.Add($"The meter read only zero until {calendar.InWords(filler.End)}, as if it did not exist yet. "
                + $"Those hours are {LeftOut}.");
            runs = new StuckRuns(Kwh, isEstimated, mains, calendar);
        }
        LeaveOutStuck(runs, isEstimated);
        if (idle is { } zeros)
        {
            KwhInMains = [.. Kwh];
            source.AsSpan(zeros.Start..zeros.End).CopyTo(KwhInMains.AsSpan(zeros.Start));
        }
    }

    /// <summary>The column with NaN for each hour that is left out.</summary>
    public double[] Kwh { get; private set; }

    /// <summary>
    /// The column with its first zeros, if the mains meter shows that the load really began later. Those zeros say nothing of the load's
    /// future, but the remainder of the mains needs them. Null otherwise.
    /// </summary>
    public double[]? KwhInMains { get; }

    /// <summary>Whether the column ends with a week of zeros or more, which is far longer than the load usually rests.</summary>
    public bool IsSwitchedOff { get; private set; }

    public IReadOnlyList<string> Notes => notes;

    private static string Earlier(int count) => count switch
    {
        1 => "",
        2 => ", and once before",
        _ => $", and {count - 1} times before",
    };

    private void LeaveOutAbsurd()
    {
        if (!Array.Exists(Kwh, value => Math.Abs(value) > MinErrorCodeKwh))
            return;
        double[] sizes = [.. Kwh.Select(Math.Abs).Where(size => size is > 0 and <= MaxValue)];
        var limit = sizes.Length == 0 ? MaxKwh : Math.Min(
            Math.Clamp(1e6 * Quantile.Median(sizes), MaxKwh, MaxValue), Math.Max(MinErrorCodeKwh, MaxTimesUsual * Quantile.Of(sizes, 0.9)));
        if (LeaveOutWhere(row => Math.Abs(Kwh[row]) > limit) is [_, ..] absurd)
            notes.Add($"The values are too large to be energy {When(absurd)}. Those hours are {LeftOut}.");
    }

    private void LeaveOutEstimated(bool[] isEstimated)
    {
        var estimates = new EstimatedHours(Kwh, isEstimated);
        bool IsEstimate(int row) => isEstimated[row] && !double.IsNaN(Kwh[row]);
        if (LeaveOutWhere(row => IsEstimate(row) && !estimates.IsKept(row)) is [_, ..] spreads)
            notes.Add($"The energy is estimated {When(spreads)}. Those hours count in totals, and are {LeftOut}.");
        if (Enumerable.Range(0, Kwh.Length).FirstOrDefault(IsEstimate, -1) is >= 0 and var first)
            notes.Add($"The meter has too few measured hours, so estimated hours are used too, from {calendar.InWords(first)} on.");
    }

    private void LeaveOutStuck(StuckRuns runs, bool[] isEstimated)
    {
        List<FlatRun> stuck = [.. runs.Stuck()];
        var doubtful = runs.DoubtfulZeros();
        if (stuck is [.., var latest])
        {
            List<Range> rows = [.. stuck.Select(run => run.Start..run.End)];
            LeaveOut(rows);
            var kwh = latest.Kwh.ToString("G6", CultureInfo.InvariantCulture);
            var fault = isEstimated.Length > 0 && isEstimated[latest.Start] ? "has an even estimate of" : "looks stuck at";
            notes.Add($"The meter {fault} {kwh} kWh {When(rows)}. Those hours are {LeftOut}.");
        }
        if (doubtful is { } zeros && !double.IsNaN(Kwh[zeros.Start]))
        {
            IsSwitchedOff = runs.IsStillOff(zeros);
            notes.Add($"The meter read zero {When([zeros.Start..zeros.End])}. The load is taken to be off. If it ran, check the meter.");
        }
    }

    private string When(List<Range> stretches) =>
        $"for {DurationText.InWords(stretches[^1].End.Value - stretches[^1].Start.Value)} "
        + $"from {calendar.InWords(stretches[^1].Start.Value)}{Earlier(stretches.Count)}";

    private List<Range> LeaveOutWhere(Func<int, bool> isLeftOut)
    {
        List<Range> stretches = [];
        foreach (var row in Enumerable.Range(0, Kwh.Length).Where(isLeftOut))
        {
            if (stretches is [.., var last] && last.End.Value == row)
                stretches[^1] = last.Start..(row + 1);
            else
                stretches.Add(row..(row + 1));
        }
        LeaveOut(stretches);
        return stretches;
    }

    // Most meters lose no hour, and then share the caller's array.
    private void LeaveOut(List<Range> stretches)
    {
        if (stretches.Count > 0 && ReferenceEquals(Kwh, source))
            Kwh = [.. source];
        foreach (var rows in stretches)
            Kwh.AsSpan(rows).Fill(double.NaN);
    }
}
