using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// Runs MAPA.D as a member. It is the slowest member and its forecast changes slowly, so the trials of one week share a fit.
/// </summary>
internal sealed class WeeklyMapaD(WeeklyProfile profile, int weeks)
{
    private static readonly MapaD Model = new(Cycle.Week);

    // Hours that are not normal are replaced, because MAPA.D's season is a mean, which a holiday would lower.
    private readonly double[] normalKwh = [.. profile.Kwh.Select((kwh, hour) => profile.IsNormal[hour] ? kwh : profile.Expected(hour))];
    private Trial? latest;

    /// <summary>
    /// Returns a fit made in the week up to an origin, or null if the history is too short. The end of the history gets a fresh fit.
    /// </summary>
    public Trial? LatestAt(int origin)
    {
        var fittedAt = origin - Cycle.Phase(origin - normalKwh.Length, Cycle.Week);
        if (fittedAt >= Model.HoursNeeded && fittedAt != latest?.Origin)
        {
            var window = normalKwh.AsSpan(Math.Max(0, fittedAt - weeks * Cycle.Week)..fittedAt);
            var floor = profile.Kwh.Min() < 0 ? double.MinValue : 0;
            latest = new Trial(fittedAt, Array.ConvertAll(Model.Forecast(window, 2 * Cycle.Week), kwh => Math.Max(floor, kwh)));
        }
        return latest;
    }
}
