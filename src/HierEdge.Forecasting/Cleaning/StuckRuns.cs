using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Judges the flat runs of one meter. Many honest loads are flat, so a run is stuck only if nothing that the meter does at other times
/// explains it.
/// </summary>
internal sealed class StuckRuns
{
    private const int MinRunHours = 12;
    private const int MinHoldHours = 3;
    private const int MinReadingsToCompare = 2 * Cycle.Day;

    /// <summary>What a meter does this often is its habit.</summary>
    private const int MinHoldsForHabit = 3;

    /// <summary>A load that has been off for this long, and still is, has been switched off.</summary>
    private const int MaxHoursStillOff = Cycle.Week;

    /// <summary>A load that was off for longer, and then came back, is seasonal.</summary>
    private const int MaxHoursOff = 6 * Cycle.Week;

    /// <summary>A load that rests at zero may do so for a long weekend.</summary>
    private const int MaxRestHours = 4 * Cycle.Day;

    private readonly double[] kwh;
    private readonly bool[] isEstimated;
    private readonly double[]? mains;
    private readonly RowCalendar calendar;
    private readonly List<FlatRun> holds;
    private readonly int firstReading, endOfReadings;

    /// <param name="kwh">The meter's column.</param>
    /// <param name="isEstimated">Its estimated hours, or an empty array.</param>
    /// <param name="mains">The measured hours of the nearest meter above it, if there is one.</param>
    /// <param name="calendar">The holidays.</param>
    public StuckRuns(double[] kwh, bool[] isEstimated, double[]? mains, RowCalendar calendar)
    {
        this.kwh = kwh;
        this.isEstimated = isEstimated;
        this.mains = mains;
        this.calendar = calendar;
        holds = [.. FlatRun.AllIn(kwh).Where(run => run.Hours >= MinHoldHours || run.Kwh == 0)];
        firstReading = kwh.AsSpan().IndexOfAnyExcept(double.NaN);
        endOfReadings = kwh.AsSpan().LastIndexOfAnyExcept(double.NaN) + 1;
    }

    /// <summary>The zeros that a column starts with, if the meter has since shown use and never rested for nearly as long.</summary>
    public FlatRun? Filler()
    {
        if (holds is not [{ Kwh: 0, Hours: >= MinRunHours } zeros, ..] || zeros.Start != firstReading)
            return null;
        var longestRest = holds.Skip(1).Where(hold => hold.Kwh == 0).Select(hold => hold.Hours).DefaultIfEmpty().Max();
        var isLong = longestRest == 0 || zeros.Hours > Math.Max(2 * longestRest, MaxRestHours);
        var isSeasonal = longestRest > MaxHoursOff;
        return isLong && !isSeasonal && kwh.Count(value => Math.Abs(value) > 0) >= MinRunHours ? zeros : null;
    }

    public bool IsDropSeenInMains(FlatRun run) => new RunContext(kwh, holds, run).IsDropSeenIn(mains);

    public bool IsStillOff(FlatRun run) => run.End == endOfReadings && run.Hours >= MaxHoursStillOff;

    /// <summary>The stuck runs, oldest first. A run includes the hour after it if the meter caught up in that hour.</summary>
    public IEnumerable<FlatRun> Stuck()
    {
        foreach (var run in holds.Where(hold => hold.Hours >= MinRunHours))
        {
            var context = new RunContext(kwh, holds, run);
            if (EndsInCatchUp(run, context))
                yield return run with { End = run.End + 1, Hours = run.Hours + 1 };
            else if (!IsExplained(run, context))
                yield return run;
        }
    }

    /// <summary>The latest run at zero that is recent and unusually long. The load may be off, or the meter may have failed.</summary>
    public FlatRun? DoubtfulZeros() => holds
        .Where(run => run is { Kwh: 0, Hours: > MaxRestHours } && run.Start > firstReading && run.End > endOfReadings - 4 * Cycle.Week)
        .Where(run => new RunContext(kwh, holds, run).Holds.TrueForAll(other => other.Kwh != 0 || 2 * other.Hours < run.Hours))
        .Where(run => !calendar.IsMostlyHolidays(run))
        .Cast<FlatRun?>()
        .LastOrDefault();

    /// <summary>Whether a register stood still, and then gave about all the energy of that time in one hour far above any other.</summary>
    private bool EndsInCatchUp(FlatRun run, RunContext context)
    {
        const double Factor = 3;
        if (run.Kwh != 0 || run.End == kwh.Length || double.IsNaN(kwh[run.End]))
            return false;
        var lump = Math.Abs(kwh[run.End]);
        if (context.Rows.Any(row => row != run.End && Factor * Math.Abs(kwh[row]) > lump) || context.Readings.Length < MinReadingsToCompare)
            return false;
        var missedKwh = run.Hours * (context.Readings.Sum(Math.Abs) - lump) / (context.Readings.Length - 1);
        return lump > missedKwh / Factor && lump < Factor * missedKwh;
    }

    private bool IsExplained(FlatRun run, RunContext context)
    {
        // This quick test settles most runs, such as the nights of a solar meter.
        if (context.Holds.Count(other => IsAlike(run, other)) >= MinHoldsForHabit || context.Readings.Length < MinReadingsToCompare)
            return true;
        var level = context.LevelOf(run.Kwh);
        var holdsValues = context.Holds.Count >= Math.Min(MinHoldsForHabit, context.Readings.Length / MinReadingsToCompare);
        return (level != LoadLevel.High && (RestsAtThisLevel(run, context) || calendar.IsMostlyHolidays(run)))
            || (level == LoadLevel.Off && (IsSwitchedOff(run) || context.IsDropSeenIn(mains)))
            || (run.Kwh != 0 && (ChangesOnlyByDay(context) || (holdsValues && StaysNear(run.Kwh, context))))
            || IsNearlyAllThereIs(run)
            || (context.IsFlatInOtherWeeks() ?? (holdsValues || level != LoadLevel.High));
    }

    private bool IsAlike(FlatRun run, FlatRun other) =>
        2 * other.Hours >= run.Hours && (FlatRun.AreEqual(run.Kwh, other.Kwh) || (IsEstimated(run) && IsEstimated(other)));

    private bool IsEstimated(FlatRun run) => isEstimated.Length > 0 && isEstimated[(run.Start + run.End) / 2];

    private bool IsSwitchedOff(FlatRun run) => IsStillOff(run) || run.Hours >= MaxHoursOff;

    private bool IsNearlyAllThereIs(FlatRun run) => run.End == endOfReadings && run.Hours > 0.8 * kwh.Count(double.IsFinite);

    /// <summary>Whether the meter often holds this level, or spends a fifth of its time near zero and is there now.</summary>
    private static bool RestsAtThisLevel(FlatRun run, RunContext context) =>
        context.Holds.Count(other => context.IsSameLevel(run.Kwh, other.Kwh)) >= MinHoldsForHabit
        || (context.IsSameLevel(run.Kwh, 0) && context.Readings.Average(value => context.IsSameLevel(value, 0) ? 1 : 0) >= 0.2);

    private static bool ChangesOnlyByDay(RunContext context) => context.ShareHeldFor(hours: 20) >= 0.75;

    private static bool StaysNear(double level, RunContext context) =>
        context.Readings.Average(value => Math.Abs(value - level)) < Math.Abs(level) / 10;
}
