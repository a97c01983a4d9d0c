using System.Globalization;
using System.Text;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary><c>/metrics</c>, in Prometheus's text format. What is not known has no sample.</summary>
internal sealed class Metrics
{
    private readonly StringBuilder text = new();

    public static HttpReply Of(Site site, SiteReading reading, IssuedForecast? forecast)
    {
        var metrics = new Metrics();
        metrics.WriteSite(site, reading, forecast);
        metrics.WriteNodes(reading.Nodes, [.. reading.Nodes.Select(node => ForecastSummary.Of(forecast, node.Node))]);
        return HttpReply.Text(200, metrics.text.ToString(), "text/plain; version=0.0.4; charset=utf-8");
    }

    private static string Label(string name, string? value) =>
        $"{name}=\"{value?.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")}\"";

    private void WriteSite(Site settings, SiteReading site, IssuedForecast? forecast)
    {
        void One(string name, string help, double? value) => Family(name, help, [("", value)]);
        Family("site_info", "The site and the agent's version.",
            [($"{Label("site", settings.Id)},{Label("label", settings.Label)},{Label("version", Product.Version)}", 1)]);
        One("healthy", "1 if the clock, the disk, the broker and every input, branch and part are sound.", site.IsHealthy ? 1 : 0);
        One("clock_trusted", "1 if the clock is trusted.", site.IsClockTrusted ? 1 : 0);
        One("disk_working", "1 if the store takes writes.", site.IsDiskWorking ? 1 : 0);
        One("disk_free_bytes", "Free space beside the store.", site.FreeBytes);
        One("broker_connected", "1 if the MQTT broker is connected.", site.IsBrokerConnected ? 1 : 0);
        One("broker_backlog_seconds", "The span of closed hours that the broker has not acknowledged.", site.BacklogHours * 3600.0);
        One("forecast_issued_timestamp_seconds", "When the latest forecast was made.", forecast?.Issued.ToUnixTimeSeconds());
        One("outdoor_temperature_celsius", "The outdoor temperature.", site.TemperatureC);
        Family("branch_stale", "1 if a branch's next hour is overdue.",
            site.Branches.Select(branch => (Label("site", branch.Site), (double?)(branch.IsStale ? 1 : 0))));
        Family("part_failed", "1 for each part of the agent that has failed and is being started again.",
            site.FailedParts.Select(part => (Label("part", part), (double?)1)));
        Family("alert_active", "1 for each alert that is active.",
            site.Alerts.Select(alert => ($"{Label("node", alert.Node)},{Label("kind", alert.Kind.Name())}", (double?)1)));
    }

    private void WriteNodes(NodeReading[] nodes, ForecastSummary?[] summaries)
    {
        void Each(string name, string help, Func<NodeReading, ForecastSummary?, double?> value) =>
            Family(name, help, nodes.Select((node, index) => (Label("node", node.Node), value(node, summaries[index]))));
        Family("node_info", "The label of a node that has one.",
            nodes.Select(node => ($"{Label("node", node.Node)},{Label("label", node.Label)}", node.Label is null ? null : (double?)1)));
        Family("meter_state", "1 for the state that a meter is in.",
            nodes.Select(node => ($"{Label("node", node.Node)},{Label("state", node.State)}", node.State is null ? null : (double?)1)));
        Each("node_simulated", "1 for a simulated meter, and for a node that includes one.", (node, _) => node.IsSimulated ? 1 : null);
        Each("power_watts", "Live power.", (node, _) => node.PowerKw * 1000);
        Each("energy_kwh_total", "Lifetime energy that is on disk.", (node, _) => node.EnergyKwh);
        Each("export_kwh_total", "Lifetime export that is on disk.", (node, _) => node.ExportKwh);
        Each("meter_rejected_total", "Pulses or readings that were not believed.", (node, _) => node.Rejected);
        Each("forecast_next_hour_kwh", "The forecast's first hour.", (_, summary) => summary?.NextHourKwh);
        Each("forecast_next_day_kwh", "The forecast's first 24 hours.", (_, summary) => summary?.NextDayKwh);
        Each("forecast_next_week_kwh", "The forecast's first 168 hours.", (_, summary) => summary?.NextWeekKwh);
        Each("forecast_peak_watts", "The highest hour of the forecast's first week.", (_, summary) => summary?.PeakKw * 1000);
    }

    private void Family(string name, string help, IEnumerable<(string Labels, double? Value)> samples)
    {
        var type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        var invariant = CultureInfo.InvariantCulture;
        text.Append(invariant, $"# HELP hieredge_{name} {help}\n# TYPE hieredge_{name} {type}\n");
        foreach (var (labels, value) in samples)
        {
            if (value is { } number && double.IsFinite(number))
                text.Append(invariant, $"hieredge_{name}{(labels == "" ? "" : $"{{{labels}}}")} {Math.Round(number, 6)}\n");
        }
    }
}
