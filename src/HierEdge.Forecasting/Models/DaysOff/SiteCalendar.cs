using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.DaysOff;

/// <summary>A site's days off: the listed holidays, the days that bridge them, and the closures that its meters show.</summary>
internal sealed class SiteCalendar
{
    /// <summary>Going back this many days gives the same weekday a year earlier.</summary>
    public const int YearDays = 364;

    // A longer quiet spell counts as a change in the site's use, which its profile should follow.
    private const int MaxClosureDays = 16;
    private const double MinClosure = 0.7;

    // A sample of the meters is enough to show the site's working days.
    private const int MaxSampledMeters = 64;

    private readonly bool[] isWorkingWeekday;
    private readonly HashSet<int> closures = [];
    private readonly HashSet<int> minorHolidays, openDays;
    private readonly int firstDay;
    private readonly int today;
    private readonly DayKind[] kinds;

    private SiteCalendar(SiteHistory site, HashSet<int> holidays, List<(DailyUse Use, double[] Rhythm)> meters)
    {
        Holidays = holidays;
        minorHolidays = [.. site.Options.MinorHolidays.Select(date => date.DayNumber)];
        openDays = [.. site.Options.OpenDays.Select(date => date.DayNumber)];
        firstDay = site.Clock.DayOf(0);
        today = site.Clock.DayOf(site.Clock.HistoryHours);
        isWorkingWeekday = [.. Enumerable.Range(0, Cycle.DaysPerWeek)
            .Select(weekday => meters.Count == 0 ? weekday < 5 : meters.Average(meter => meter.Rhythm[weekday]) > 0.6)];
        if (meters.Count > 0)
            FindClosures([.. meters.Select(meter => meter.Use)]);

        // The calendar reaches past the horizon, because a model forecasts whole days and at least a week.
        var lastDay = site.Clock.DayOf(site.Clock.HistoryHours + Math.Max(Cycle.Week, site.Clock.HorizonHours) + Cycle.Day);
        kinds = [.. Enumerable.Range(firstDay, lastDay - firstDay + 1).Select(Classify)];
    }

    public IReadOnlySet<int> Holidays { get; }

    public static SiteCalendar Learn(SiteHistory site, CancellationToken cancellation)
    {
        var holidays = site.Options.Holidays.Select(date => date.DayNumber).ToHashSet();
        var leaves = site.Hierarchy.Leaves.Where(leaf => site.Nodes[leaf].Kwh.Length > 0).ToList();
        List<(DailyUse, double[])> meters = [];
        for (var index = 0; index < leaves.Count; index += 1 + leaves.Count / MaxSampledMeters)
        {
            cancellation.ThrowIfCancellationRequested();
            var use = new DailyUse(site.Nodes[leaves[index]], site.Clock, holidays);
            if (use.WeeklyRhythm() is { } rhythm)
                meters.Add((use, rhythm));
        }
        return new SiteCalendar(site, holidays, meters);
    }

    public bool IsWorkingDay(int day) => isWorkingWeekday[day % Cycle.DaysPerWeek];

    public bool IsNormal(int day) => KindOf(day) == DayKind.Normal;

    public DayKind KindOf(int day) => kinds[day - firstDay];

    private DayKind Classify(int day) =>
        Holidays.Contains(day) ? DayKind.Holiday
        : minorHolidays.Contains(day) ? DayKind.MinorHoliday
        : openDays.Contains(day) ? DayKind.Normal
        : IsBridge(day) ? DayKind.Bridge
        : closures.Contains(day) ? DayKind.Closure
        : day >= today && WasShutLastYear(day) ? DayKind.Shutdown
        : DayKind.Normal;

    private bool IsBridge(int day)
    {
        var since = DaysToHoliday(day, -1);
        var until = DaysToHoliday(day, 1);
        var joinsTheWeekend = (since == 1 && !IsWorkingDay(day + 1)) || (until == 1 && !IsWorkingDay(day - 1));
        return since + until <= Cycle.DaysPerWeek || (joinsTheWeekend && IsWorkingDay(day));
    }

    private int DaysToHoliday(int day, int direction)
    {
        var days = 1;
        while (days < 8 && !Holidays.Contains(day + direction * days))
            days++;
        return days;
    }

    /// <summary>
    /// Whether a shutdown of last year is expected again. A single closed day is not, as it may have been a fault. Nor is a week off
    /// beside a holiday that has since moved.
    /// </summary>
    private bool WasShutLastYear(int day)
    {
        var then = day - YearDays;
        bool IsNearHoliday(int centre) => Enumerable.Range(centre - Cycle.DaysPerWeek, 2 * Cycle.DaysPerWeek + 1).Any(Holidays.Contains);
        bool WasClosed(int other) => closures.Contains(other) || Holidays.Contains(other);
        return closures.Contains(then)
            && Enumerable.Range(then - 3, Cycle.DaysPerWeek).Count(other => IsWorkingDay(other) && WasClosed(other)) >= 3
            && (IsNearHoliday(day) || !IsNearHoliday(then));
    }

    /// <summary>Finds runs of working days on which the median meter fell most of the way to its quietest weekday.</summary>
    private void FindClosures(List<DailyUse> meters)
    {
        List<int> run = [];
        for (var day = meters.Min(meter => meter.FirstDay); day < today; day++)
        {
            if (!IsWorkingDay(day))
                continue;
            var votes = meters.Select(meter => meter.Closure(day)).Where(double.IsFinite).ToArray();
            if (Holidays.Contains(day) || (2 * votes.Length >= meters.Count && Quantile.Median(votes) >= MinClosure))
            {
                run.Add(day);
                continue;
            }
            AddClosure(run);
            run.Clear();
        }

        // A quiet spell that is still going on after its first day may be a lasting change, so it is not a closure.
        if (run.Count(day => !Holidays.Contains(day)) <= 1)
            AddClosure(run);
    }

    private void AddClosure(List<int> run)
    {
        if (run.Count > 0 && run[^1] - run[0] < MaxClosureDays)
            closures.UnionWith(Enumerable.Range(run[0], run[^1] - run[0] + 1));
    }
}
