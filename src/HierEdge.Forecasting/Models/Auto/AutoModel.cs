using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>The model <c>auto</c>. It works out what the site's nodes share; <see cref="AutoNode"/> does the rest.</summary>
internal sealed class AutoModel(ModelSettings settings) : ISiteModel
{
    public string Name => "auto";

    public int HoursNeeded => WeightedForecast.HoursNeeded;

    /// <summary>The model uses a year, and the further weeks that show what was usual a year ago.</summary>
    public int HistoryWeeks => settings.WeeksAsked ?? 52 + DailyUse.NeighbourWeeks;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var kwh = history[Math.Max(0, history.Length - WeightedForecast.HoursUsed)..].ToArray();
        return WeightedForecast.Make(kwh, Array.ConvertAll(kwh, _ => true), firstHourOfWeek: 0, settings.Weeks, horizon).Kwh;
    }

    public NodeFitter Prepare(SiteHistory site, CancellationToken cancellation)
    {
        var calendar = SiteCalendar.Learn(site, cancellation);
        var weather = site.Options.Weather is { } table ? new OutdoorTemperature(table, site.Clock) : null;
        var learned = settings.HasLearnedMember ? LearnedMember.Prepare(site, calendar, settings, cancellation) : null;
        return (node, horizon) => new AutoNode(site, node, calendar, horizon).Fit(weather, learned, settings.Weeks);
    }

    public NewMeterFitter? PrepareNewMeters(SiteHistory site, CancellationToken cancellation) =>
        NewMeterForecaster.Prepare(site, this, cancellation) is { } forecaster ? forecaster.Fit : null;
}
