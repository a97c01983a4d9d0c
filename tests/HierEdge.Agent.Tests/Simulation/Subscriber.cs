using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Tests.Outputs.Mqtt;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>Hears every message of every run of the agent, and checks what the manual promises of them.</summary>
internal sealed class Subscriber(Tally tally)
{
    private readonly Dictionary<string, double> totals = [];
    private readonly Dictionary<(string Node, DateTimeOffset Start), double> hours = [];
    private readonly HashSet<string> activeAlerts = [];

    /// <summary>Depends on every message and on their order.</summary>
    public int Digest { get; private set; }

    /// <summary>The alerts whose latest message said that they are active.</summary>
    public IEnumerable<string> ActiveAlerts => activeAlerts;

    public double? HourKwh(string node, DateTimeOffset start) => hours.TryGetValue((node, start), out var kwh) ? kwh : null;

    public void Hear(FakeLink link)
    {
        while (link.Arrived.TryDequeue(out var message))
        {
            var (topic, payload, _) = message;
            Digest = HashCode.Combine(Digest, topic, payload);
            if (topic.StartsWith("point/energy_kwh/", StringComparison.Ordinal))
                HearTotal(topic, double.Parse(payload, CultureInfo.InvariantCulture));
            else if (topic.StartsWith("hourly/", StringComparison.Ordinal))
                HearHour(JsonElement.Parse(payload));
            else if (topic.StartsWith("alert/", StringComparison.Ordinal))
                HearAlert(topic, JsonElement.Parse(payload));
            else if (topic.StartsWith("forecast/", StringComparison.Ordinal))
                tally.Add("forecasts published");
        }
    }

    private void HearTotal(string topic, double kwh)
    {
        Assert.True(kwh >= totals.GetValueOrDefault(topic), $"{topic} fell from {totals.GetValueOrDefault(topic)} to {kwh}.");
        totals[topic] = kwh;
        tally.Add("totals published");
    }

    private void HearHour(JsonElement hour)
    {
        hours[(hour.GetProperty("node").GetString()!, hour.GetProperty("start").GetDateTimeOffset())] = hour.GetProperty("kwh").GetDouble();
        tally.Add("hours published");
    }

    private void HearAlert(string topic, JsonElement alert)
    {
        if (alert.GetProperty("active").GetBoolean())
            tally.Add("alerts raised", activeAlerts.Add(topic) ? 1 : 0);
        else
            tally.Add("alerts cleared", activeAlerts.Remove(topic) ? 1 : 0);
    }
}
