using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Decides which steps are lasting level shifts. Buildings drift with the weather and have odd days, which AR(1) noise does not describe.
/// So each step is tested again on whole days: it must last, and be far larger than the differences between nearby days.
/// </summary>
internal static class LevelShifts
{
    private const int DaysNeeded = 3;
    private const int DaysCompared = 14;
    private const double MinSizeInScatters = 6;

    private const int MaxDaysForNote = 14;
    private const double MinShareForNote = 0.25;

    /// <param name="steps">The hours at which the level steps, with the clearest step first.</param>
    /// <param name="deviations">The series without its season and its outliers.</param>
    /// <param name="measured">The readings, with NaN for each hour that was estimated.</param>
    public static List<Outlier> Confirm(IReadOnlyList<int> steps, double[] deviations, double[] measured)
    {
        // Dropping a step gives its neighbours more days to be tested on, so the least clear step is tested first.
        List<int> kept = [.. steps];
        List<Outlier> shifts = [];
        while (shifts.Count < kept.Count)
        {
            var step = kept.Count - 1 - shifts.Count;
            if (ShiftAt(kept[step]) is { } shift)
            {
                shifts.Add(shift);
                continue;
            }
            kept.RemoveAt(step);
            shifts.Clear();
        }
        return shifts;

        Outlier? ShiftAt(int hour)
        {
            var start = 0;
            var end = deviations.Length;
            foreach (var other in kept)
            {
                start = other < hour ? Math.Max(start, other) : start;
                end = other > hour ? Math.Min(end, other) : end;
            }
            if (Math.Min(hour - start, end - hour) < DaysNeeded * Cycle.Day)
                return null;
            return Size(DayLevels(hour - 1, start - 1), DayLevels(hour, end)) is { } size
                ? new Outlier(hour, OutlierKind.LevelShift, size)
                : null;
        }

        // Returns the median of each 24 measured hours, moving away from a step.
        List<double> DayLevels(int from, int until)
        {
            List<double> levels = [];
            Span<double> day = stackalloc double[Cycle.Day];
            var direction = Math.Sign(until - from);
            var count = 0;
            for (var hour = from; hour != until && levels.Count < DaysCompared; hour += direction)
            {
                if (double.IsNaN(measured[hour]))
                    continue;
                day[count] = deviations[hour];
                count = (count + 1) % Cycle.Day;
                if (count == 0)
                    levels.Add(Quantile.Median(day));
            }
            return levels;
        }
    }

    /// <summary>
    /// Returns a note if the latest shift is recent and large. The note gives no size, so that nodes which shifted together get the same
    /// text.
    /// </summary>
    public static IEnumerable<string> Notes(CleanedSeries cleaned)
    {
        if (cleaned.Events.LastOrDefault(outlier => outlier.Kind == OutlierKind.LevelShift) is not var (index, _, size))
            return [];
        var hours = cleaned.Values.Length - index;
        if (hours > MaxDaysForNote * Cycle.Day || Math.Abs(size) < MinShareForNote * cleaned.Values.Average(Math.Abs))
            return [];
        var level = size > 0 ? "higher" : "lower";
        return [$"The last {DurationText.InWords(hours)} of readings are at a {level} level, and the forecast continues there."];
    }

    private static double? Size(List<double> before, List<double> after)
    {
        if (Math.Min(before.Count, after.Count) < DaysNeeded)
            return null;
        var oldLevel = Quantile.Median([.. before]);
        var newLevel = Quantile.Median([.. after]);
        var size = newLevel - oldLevel;

        // Both sides count equally. Otherwise two calm weeks would hide the scatter of three unsteady days.
        var scatter = (before.Average(day => Math.Abs(day - oldLevel)) + after.Average(day => Math.Abs(day - newLevel))) / 2;
        bool IsNew(double day) => Math.Abs(day - newLevel) < Math.Abs(day - oldLevel);
        var isAbrupt = !IsNew(before[0]) && after.Take(DaysNeeded).All(IsNew);
        return isAbrupt && IsNew(after[^1]) && Math.Abs(size) > MinSizeInScatters * scatter ? size : null;
    }
}
