using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>A forecast hour in the coming day whose mean power is above a node's limit.</summary>
internal sealed class PeakLimits(Site site, AlertBoard board)
{
    private const int HoursAhead = 24;

    /// <summary>A forecast that hovers about the limit is one alert.</summary>
    private const double ShareToClear = 0.95;

    private readonly AlertMessages words = new(site.TimeZone);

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
            var message = words.Peak(alert, start.AddHours(step));
            board.Put(peakKw < ShareToClear * limitKw ? new AlertState(alert).Cleared(message) : new AlertState(alert).WithMessage(message));
        }
    }
}
