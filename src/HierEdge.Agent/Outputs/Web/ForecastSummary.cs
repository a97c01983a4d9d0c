using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>A node's forecast in a few figures. The peak is the highest hour of the first week.</summary>
internal sealed record ForecastSummary(double NextHourKwh, double? NextDayKwh, double? NextWeekKwh, double PeakKw, DateTimeOffset PeakAt)
{
    public static ForecastSummary? Of(IssuedForecast? issue, string node)
    {
        if (issue?.Of(node)?.Kwh is not { } kwh)
            return null;
        double? Sum(int hours) => kwh.Count >= hours ? kwh.Take(hours).Sum() : null;
        var peak = kwh.Take(HoursIn.Week).Index().MaxBy(hour => hour.Item);
        return new ForecastSummary(kwh[0], Sum(HoursIn.Day), Sum(HoursIn.Week), peak.Item, issue.Forecast.Start.AddHours(peak.Index));
    }
}
