using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>Adjusts a forecast of normal days for holidays and closures, by what the node did on such days before.</summary>
internal sealed class ClosedDays
{
    // These weights are relative to one earlier day of the same kind, which has a weight of 1.
    private const double PriorWeight = 1;
    private const double LastYearWeight = 3;

    private const double OngoingShare = 0.7;

    private readonly SiteCalendar calendar;
    private readonly Lazy<DailyUse> dailyUse;
    private readonly WeeklyProfile profile;
    private readonly int[] dayOfHour;
    private readonly int quietWeekday;

    /// <param name="calendar">The site's days off.</param>
    /// <param name="history">All that is known of the node.</param>
    /// <param name="clock">The wall clock of that history.</param>
    /// <param name="profile">The node's latest hours.</param>
    /// <param name="dayOfHour">The day of each of those hours, and of each forecast hour.</param>
    public ClosedDays(SiteCalendar calendar, NodeHistory history, LocalClock clock, WeeklyProfile profile, int[] dayOfHour)
    {
        this.calendar = calendar;
        this.profile = profile;
        this.dayOfHour = dayOfHour;
        dailyUse = new(() => new DailyUse(history, clock, calendar.Holidays));
        var kwhByWeekday = new double[Cycle.DaysPerWeek];
        for (var hour = End; hour < End + Cycle.Week; hour++)
            kwhByWeekday[profile.WeekdayOf(hour)] += profile.Steady[hour];
        quietWeekday = Enumerable.Range(0, Cycle.DaysPerWeek).MinBy(weekday => (calendar.IsWorkingDay(weekday), kwhByWeekday[weekday]));
    }

    private int End => profile.Kwh.Length;

    public double[] Apply(double[] normalKwh)
    {
        var kwh = ApplyResponses(new Trial(End, normalKwh), ResponseOn);

        // If a closure has already begun, its hours so far correct the rest of it.
        var deviation = OngoingShare * OngoingDeviation();
        for (var step = 0; step < kwh.Length && deviation != 0 && !calendar.IsNormal(dayOfHour[End + step]); step++)
            kwh[step] += deviation;
        return kwh;
    }

    /// <summary>
    /// Adjusts a trial with the default responses only. A trial must not know what the node did later, or about unlisted closures.
    /// </summary>
    public double[] ApplyPriors(Trial trial) => ApplyResponses(trial, day =>
        calendar.KindOf(day) is (DayKind.Holiday or DayKind.MinorHoliday or DayKind.Bridge) and var kind ? Prior(kind) : null);

    public (string Kind, string Detail)? Describe(int day, bool isAhead)
    {
        var (kind, why) = calendar.KindOf(day) switch
        {
            DayKind.Holiday => ("holiday", ""),
            DayKind.MinorHoliday => ("minor-holiday", ""),
            DayKind.Bridge => ("bridge", "The day lies between days off. "),
            DayKind.Closure => ("closure", "Most of the site was as quiet as on a day off. "),
            DayKind.Shutdown => ("shutdown", "The site was shut 52 weeks earlier. "),
            _ => (null, ""),
        };
        if (kind is null)
            return null;
        if (!isAhead || ResponseOn(day) is not var (closure, scale))
            return (kind, $"{why}These hours were kept out of the normal profile.");
        var less = scale < 0.995 ? FormattableString.Invariant($", and then lowered by {1 - scale:0%}") : "";
        var quietDay = (DayOfWeek)((quietWeekday + 1) % Cycle.DaysPerWeek);
        return (kind, FormattableString.Invariant($"{why}The forecast was moved {closure:0%} of the way to a {quietDay}{less}."));
    }

    /// <summary>
    /// Returns the weighted median of the node's earlier days of this kind, or null for a normal day. The same day last year counts most.
    /// </summary>
    private ClosedDayResponse? ResponseOn(int day)
    {
        var kind = calendar.KindOf(day);
        if (kind == DayKind.Normal)
            return null;

        var use = dailyUse.Value;
        List<(ClosedDayResponse Seen, double Weight)> examples = [(Prior(kind), PriorWeight)];
        for (var earlier = use.FirstDay; earlier < Math.Min(day, use.EndDay); earlier++)
        {
            var isAnniversary = earlier == day - SiteCalendar.YearDays && !calendar.IsNormal(earlier);
            var isAlike = isAnniversary || calendar.KindOf(earlier) == kind;
            if (isAlike && calendar.IsWorkingDay(earlier) && ObservedResponse(use, earlier) is { } seen)
                examples.Add((seen, isAnniversary ? LastYearWeight : 1));
        }
        double[] weights = [.. examples.Select(example => example.Weight)];
        double Median(Func<ClosedDayResponse, double> part)
        {
            var values = examples.Select(example => part(example.Seen)).ToArray();
            var order = new int[weights.Length];
            SoftMedian.Sort(values, order);
            return SoftMedian.Of(values, order, weights);
        }
        return new ClosedDayResponse(Median(seen => seen.Closure), Median(seen => seen.Scale));
    }

    private static ClosedDayResponse Prior(DayKind kind) =>
        new(kind switch { DayKind.Holiday => 0.9, DayKind.MinorHoliday => 0.3, _ => 0.6 }, Scale: 1);

    private static ClosedDayResponse? ObservedResponse(DailyUse use, int day)
    {
        var closure = double.IsNaN(use.Closure(day)) ? 1 : Math.Clamp(use.Closure(day), 0, 1);
        var explained = double.Lerp(use.UsualKwh(day), use.QuietKwh(day), closure);
        return double.IsNaN(explained - use.Kwh(day)) ? null
            : new ClosedDayResponse(closure, explained > 0 ? Math.Clamp(use.Kwh(day) / explained, 0, 1) : 1);
    }

    private double[] ApplyResponses(Trial normal, Func<int, ClosedDayResponse?> responseOn)
    {
        var kwh = normal.Kwh;
        ClosedDayResponse? response = null;
        for (var step = 0; step < kwh.Length; step++)
        {
            var hour = normal.Origin + step;
            if (step == 0 || dayOfHour[hour] != dayOfHour[hour - 1])
                response = responseOn(dayOfHour[hour]);
            if (response is null)
                continue;
            kwh = kwh == normal.Kwh ? [.. kwh] : kwh;
            kwh[step] = response.Of(normal.Kwh[step], normal.Kwh[(step + HoursToQuietDay(hour)) % Cycle.Week]);
        }
        return kwh;
    }

    private int HoursToQuietDay(int hour) => Cycle.Phase(quietWeekday - profile.WeekdayOf(hour), Cycle.DaysPerWeek) * Cycle.Day;

    private double OngoingDeviation()
    {
        var responses = dayOfHour[(End - Cycle.Day)..End].Distinct().ToDictionary(day => day, ResponseOn);
        List<double> deviations = [];
        for (var hour = End - 1; hour >= End - Cycle.Day && responses[dayOfHour[hour]] is { } response; hour--)
            deviations.Add(profile.Kwh[hour] - response.Of(profile.Expected(hour), profile.Expected(hour + HoursToQuietDay(hour))));
        return deviations.Count == 0 ? 0 : Quantile.Median(deviations.ToArray());
    }
}

/// <summary>What a node does on a day that is not normal.</summary>
/// <param name="Closure">How far the node moves from its normal day (0) to its quietest weekday (1).</param>
/// <param name="Scale">The share of that load which remains. It is below 1 for plant that is switched off only on such days.</param>
internal sealed record ClosedDayResponse(double Closure, double Scale)
{
    public double Of(double normalKwh, double quietKwh) => Scale * double.Lerp(normalKwh, quietKwh, Closure);
}
