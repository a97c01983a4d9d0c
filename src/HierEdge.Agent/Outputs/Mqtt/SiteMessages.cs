using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Says what goes on which topic. The sequences are lazy, so a large site's payloads are never all in memory.</summary>
internal sealed class SiteMessages(Site site, TimeProvider time)
{
    // A forecast is valid for the hour in which it is issued, and for one more in case the next forecast is late.
    private static readonly TimeSpan ForecastLifetime = TimeSpan.FromHours(2);

    private readonly SiteTopics topics = new(site.Id);

    public OutgoingMessage Health(SiteStatus status) => new(
        topics.Health, JsonSerializer.SerializeToUtf8Bytes(HealthReport.Of(status), PublicJson.Contract.HealthReport), Delivery.Retained);

    public OutgoingMessage Hourly(NodeHour record) =>
        new(topics.Hourly(record.Node), Payloads.Hourly(record.Node, record.Hour), Delivery.AtLeastOnce);

    public IEnumerable<OutgoingMessage> Forecasts(IssuedForecast issue)
    {
        var expires = site.Hours.StartOf(issue.Issued) + ForecastLifetime;
        var decimals = Payloads.DecimalsFor(issue.Forecast.Hierarchy);
        return issue.Forecast.Nodes.SelectMany(MessagesOf)
            .Select(message => message with { Life = expires - issue.Issued - (time.SinceBoot() - issue.IssuedSinceBoot) });

        IEnumerable<OutgoingMessage> MessagesOf(NodeForecast node)
        {
            // A forecast that is shorter than a day has no figures for a day.
            var day = node.Kwh.Count >= HoursIn.Day ? node.Kwh.Take(HoursIn.Day) : null;
            return
            [
                new(topics.Forecast(node.Node), Payloads.Forecast(node, issue, expires, decimals), Delivery.Retained),
                .. Point(Points.NextHour, node.Node, node.Kwh[0]),
                .. Point(Points.NextDay, node.Node, day?.Sum()),
                .. Point(Points.PeakOfDay, node.Node, day?.Max()),
            ];
        }
    }

    public IEnumerable<OutgoingMessage> Totals(NodeTotal[] totals) => totals.SelectMany(
        total => Point(Points.Energy, total.Node, total.ImportKwh).Concat(Point(Points.Export, total.Node, total.ExportKwh)));

    public IEnumerable<OutgoingMessage> Power(NodePower[] power) =>
        power.SelectMany(reading => Point(Points.Power, reading.Node, reading.Kw, Delivery.AtMostOnce));

    private OutgoingMessage[] Point(string name, string node, double? value, Delivery delivery = Delivery.Retained) =>
        value is { } number && double.IsFinite(number) ? [new(topics.Point(name, node), Payloads.Number(number), delivery)] : [];
}
