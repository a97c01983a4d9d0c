using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Alerts;

/// <summary>Raises an alert when the mean power of a forecast hour in the coming day is above a node's limit.</summary>
internal sealed class PeakLimits(Site site, AlertBoard board)
{
    private const int HoursAhead = HoursIn.Day;

    /// <summary>The alert clears below this share of the limit, so that a forecast near the limit raises it only once.</summary>
    private const double ShareToClear = 0.95;

    private readonly AlertMessages messages = new(site.TimeZone);

    /// <param name="start">The first hour of the latest forecast.</param>
    /// <param name="forecastOf">A node's kWh from then on.</param>
    public void Check(DateTimeOffset start, Func<string, IReadOnlyList<double>> forecastOf)
    {
        foreach (var (node, limitKw) in site.Alerts.LimitsKw)
        {
            var (step, peakKw) = forecastOf(node).Take(HoursAhead).Index().MaxBy(hour => hour.Item);
            var active = board.Active(node, AlertKind.PeakAboveLimit);
            if (active is null && peakKw <= limitKw)
                continue;
            var alert = new Alert(node, AlertKind.PeakAboveLimit, active?.Alert.Since ?? start, limitKw, Math.Round(peakKw, 6), "");
            var message = messages.Peak(alert, start.AddHours(step));
            var state = new AlertState(alert);
            board.Put(peakKw < ShareToClear * limitKw ? state.Cleared(message) : state.WithMessage(message));
        }
    }
}
