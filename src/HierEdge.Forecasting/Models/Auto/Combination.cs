using HierEdge.Forecasting.Models.Calendar;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>The model <c>auto</c>. It works out what the site's nodes share; <see cref="CombinedNode"/> does the rest.</summary>
internal sealed class Combination(ModelSettings settings) : ISiteModel
{
    public string Name => "auto";

    public int HoursNeeded => WeighedForecast.HoursNeeded;

    /// <summary>A year, and the weeks that show what was usual a year ago.</summary>
    public int HistoryWeeks => settings.WeeksAsked ?? 52 + DailyUse.NeighbourWeeks;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var kwh = history[Math.Max(0, history.Length - WeighedForecast.HoursUsed)..].ToArray();
        return WeighedForecast.Make(kwh, Array.ConvertAll(kwh, _ => true), firstHourOfWeek: 0, settings.Weeks, horizon).Kwh;
    }

    public NodeFitter Prepare(SiteHistory site, CancellationToken cancellation)
    {
        var calendar = SiteCalendar.Learn(site, cancellation);
        var weather = site.Options.Weather is { } table ? new Weather(table, site.Clock) : null;
        var learned = settings.HasLearnedMember ? LearnedMember.Prepare(site, calendar, settings, cancellation) : null;
        return (node, horizon) => new CombinedNode(site, node, calendar, horizon).Fit(weather, learned, settings.Weeks);
    }
}
