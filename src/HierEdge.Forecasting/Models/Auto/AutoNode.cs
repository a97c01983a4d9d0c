using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// Forecasts one node under <c>auto</c>: set closed days aside, clean, weight the members, try the weather, and put closed days back.
/// </summary>
internal sealed class AutoNode(SiteHistory site, int node, SiteCalendar calendar, int horizon)
{
    private readonly NodeHistory history = site.Nodes[node];

    // Hours before this index are used only to learn what closed days were like.
    private readonly int first = Math.Max(0, site.Nodes[node].Kwh.Length - WeightedForecast.HoursUsed);

    private LocalClock Clock => site.Clock;

    public NodeFit Fit(OutdoorTemperature? weather, LearnedMember? learned, int mapaWeeks)
    {
        int[] hours = [.. Enumerable.Range(first, history.Kwh.Length - first + horizon).Select(index => history.HourOf(index, Clock))];
        var days = Array.ConvertAll(hours, Clock.DayOf);
        bool[] isNormal = [.. history.IsFilled[first..].Select((isFilled, index) => !isFilled && calendar.IsNormal(days[index]))];
        var cleaned = Clean(isNormal);

        WeightedForecast Weigh(double[] kwh) => WeightedForecast.Make(kwh, isNormal, Clock.HourOfWeek(hours[0]), mapaWeeks, horizon);
        var plain = Weigh(cleaned.Values);
        var adjustment = weather is null ? null : WeatherAdjustment.Try(plain, weather, hours, Weigh);
        var normal = adjustment?.Forecast ?? plain;

        var closedDays = new ClosedDays(calendar, history, Clock, normal.Profile, days);
        var trials = normal.Trials.Select(trial => AtLevelOfItsTime(trial.Origin, closedDays.ApplyPriors(trial), cleaned));
        var fit = new NodeFit("auto", closedDays.Apply(normal.Kwh), [.. trials], [.. LevelShifts.Notes(cleaned)])
        {
            FirstHourUsed = first,
            Cleaned = cleaned.Values,
            Outliers = [.. cleaned.Events.Select(outlier => outlier with { Index = first + outlier.Index })],
        };
        if (site.Options.Explain)
            fit = Explained(fit, normal, closedDays, adjustment);

        // The learned member does not know the weather, so its share shrinks where the weather is used.
        double LearnedShareAt(int step) => adjustment is not null && weather?.IsKnown(hours[cleaned.Values.Length + step]) == true
            ? 1 - adjustment.Share
            : 1;
        return learned?.MixIn(node, fit, LearnedShareAt) ?? fit;
    }

    private CleanedSeries Clean(bool[] isNormal)
    {
        var kwh = history.Kwh[first..];
        if (site.Options.CleanOutliers == false)
            return new CleanedSeries(kwh, []);

        // Closed days are hidden from the cleaning, which would take them for outliers or a shift.
        return Outliers.Clean(kwh, Cycle.Week, Array.ConvertAll(isNormal, normal => !normal));
    }

    /// <summary>Undoes the later level shifts in a trial, because trials are scored against the uncleaned readings.</summary>
    private Trial AtLevelOfItsTime(int origin, double[] kwh, CleanedSeries cleaned)
    {
        foreach (var shift in cleaned.Events.Where(outlier => outlier.Kind == OutlierKind.LevelShift && outlier.Index > origin))
            kwh = [.. kwh.Select((value, step) => origin + step < shift.Index ? value - shift.Size : value)];
        return new Trial(first + origin, kwh);
    }

    private NodeFit Explained(NodeFit fit, WeightedForecast normal, ClosedDays closedDays, WeatherAdjustment? adjustment)
    {
        var end = history.Kwh.Length;
        var treatments = Explainer.Runs(first, end + Math.Min(horizon, Clock.HorizonHours), history, Clock, index =>
            closedDays.Describe(Clock.DayOf(history.HourOf(index, Clock)), isAhead: index >= end));
        if (site.Options.Weather is not null)
        {
            var detail = adjustment?.Describe() ?? "Not used: temperatures are needed for the same hours of two weeks in a row.";
            treatments.Add(new Treatment(Clock.InstantOf(Clock.HistoryHours), adjustment?.HoursAhead ?? 0, "weather", detail));
        }
        return fit with { Members = MemberTable.Describe(normal.WeightsByLead), Treatments = treatments };
    }
}
