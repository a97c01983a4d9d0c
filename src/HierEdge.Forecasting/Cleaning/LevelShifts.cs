using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Tells which steps are shifts. Buildings drift with the weather and have odd days, which AR(1) noise knows nothing of,
/// so a step is judged again on whole days: it must last, and dwarf the differences between the days around it.
/// </summary>
internal static class LevelShifts
{
    private const int DaysNeeded = 3;
    private const int DaysCompared = 14;
    private const double MinSizeInScatters = 6;

    private const int MaxDaysForNote = 14;
    private const double MinShareForNote = 0.25;

    /// <param name="steps">Clearest first.</param>
    /// <param name="deviations">The series less its season and its outliers.</param>
    /// <param name="measured">NaN at the hours that are no evidence.</param>
    public static List<Outlier> Confirm(IReadOnlyList<int> steps, double[] deviations, double[] measured)
    {
        // Dropping a step gives its neighbours more days to be judged on, so the least clear goes first.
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

        // The median of every 24 measured hours, going away from a step.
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

    /// <summary>A note for the latest shift, if it is recent and large. It has no size, so nodes that shifted together share it.</summary>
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

        // Each side counts alike, or two calm weeks would vouch for three wild days.
        var scatter = (before.Average(day => Math.Abs(day - oldLevel)) + after.Average(day => Math.Abs(day - newLevel))) / 2;
        bool IsNew(double day) => Math.Abs(day - newLevel) < Math.Abs(day - oldLevel);
        var isAbrupt = !IsNew(before[0]) && after.Take(DaysNeeded).All(IsNew);
        return isAbrupt && IsNew(after[^1]) && Math.Abs(size) > MinSizeInScatters * scatter ? size : null;
    }
}
