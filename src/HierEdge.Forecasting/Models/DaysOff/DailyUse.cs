using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.DaysOff;

/// <summary>A node's energy on each day, and the usual energy of that weekday in the weeks around it. Days are day numbers.</summary>
internal sealed class DailyUse
{
    public const int NeighbourWeeks = 4;

    private const int NeighbourDays = NeighbourWeeks * Cycle.DaysPerWeek;
    private const int MaxFilledHours = 4;

    private readonly double[] kwh;
    private readonly double[] usualKwh;

    public DailyUse(NodeHistory history, LocalClock clock, IReadOnlySet<int> holidays)
    {
        FirstDay = clock.DayOf(history.HourOf(0, clock));
        kwh = new double[clock.DayOf(history.End - 1) - FirstDay + 1];
        var hours = new int[kwh.Length];
        var filledHours = new int[kwh.Length];
        for (var index = 0; index < history.Kwh.Length; index++)
        {
            var day = clock.DayOf(history.HourOf(index, clock)) - FirstDay;
            kwh[day] += history.Kwh[index];
            hours[day]++;
            filledHours[day] += history.IsFilled[index] ? 1 : 0;
        }
        for (var day = 0; day < kwh.Length; day++)
            kwh[day] = hours[day] == Cycle.Day && filledHours[day] <= MaxFilledHours ? kwh[day] : double.NaN;

        usualKwh = new double[kwh.Length];
        Span<double> neighbours = stackalloc double[2 * NeighbourWeeks];
        for (var day = FirstDay; day < EndDay; day++)
        {
            var count = 0;
            for (var other = day - NeighbourDays; other <= day + NeighbourDays; other += Cycle.DaysPerWeek)
            {
                if (other != day && !double.IsNaN(Kwh(other)) && !holidays.Contains(other))
                    neighbours[count++] = Kwh(other);
            }
            usualKwh[day - FirstDay] = count >= 2 ? Quantile.Median(neighbours[..count]) : double.NaN;
        }
    }

    public int FirstDay { get; }

    public int EndDay => FirstDay + kwh.Length;

    /// <summary>Returns a day's energy, or NaN unless nearly the whole day was measured.</summary>
    public double Kwh(int day) => day >= FirstDay && day < EndDay ? kwh[day - FirstDay] : double.NaN;

    public double UsualKwh(int day) => day >= FirstDay && day < EndDay ? usualKwh[day - FirstDay] : double.NaN;

    /// <summary>Returns the usual energy of the quietest weekday around a day.</summary>
    public double QuietKwh(int day)
    {
        var first = Math.Max(FirstDay, Math.Min(day - 3, EndDay - Cycle.DaysPerWeek));
        var min = double.PositiveInfinity;
        for (var other = first; other < first + Cycle.DaysPerWeek; other++)
            min = Math.Min(min, UsualKwh(other));
        return min;
    }

    /// <summary>
    /// Returns how far a day fell toward the quietest weekday: 0 is as usual and 1 is as quiet. It is NaN if that cannot be told.
    /// </summary>
    public double Closure(int day) =>
        UsualKwh(day) - QuietKwh(day) is > 0 and var depth ? (UsualKwh(day) - Kwh(day)) / depth : double.NaN;

    /// <summary>
    /// Ranks each weekday's energy from the quietest (0) to the busiest (1). Returns null if weekdays differ no more than weeks do.
    /// </summary>
    public double[]? WeeklyRhythm()
    {
        var days = Enumerable.Range(FirstDay, kwh.Length).Where(day => !double.IsNaN(Kwh(day) - UsualKwh(day)))
            .ToLookup(day => day % Cycle.DaysPerWeek);
        if (days.Count < Cycle.DaysPerWeek)
            return null;
        double[] medians = [.. Enumerable.Range(0, Cycle.DaysPerWeek)
            .Select(weekday => Quantile.Median(days[weekday].Select(Kwh).ToArray()))];
        var scatter = Quantile.Median(days.SelectMany(same => same).Select(day => Math.Abs(Kwh(day) - UsualKwh(day))).ToArray());
        var min = medians.Min();
        var range = medians.Max() - medians.Min();
        return range > 3 * scatter + 1e-9 * Math.Abs(min) ? Array.ConvertAll(medians, median => (median - min) / range) : null;
    }
}
