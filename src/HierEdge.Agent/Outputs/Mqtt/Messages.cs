using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>What goes on which topic, and how. Sequences are lazy, so a large site's payloads are never all in memory.</summary>
internal sealed class Messages(Site site)
{
    private const int HoursPerDay = 24;

    private readonly SiteTopics topics = new(site.Id);

    public OutgoingMessage Health(byte[] json) => new(topics.Health, json, Delivery.Retained);

    public OutgoingMessage Hourly(NodeHour record) =>
        new(topics.Hourly(record.Node), Payloads.Hourly(record.Node, record.Hour), Delivery.AtLeastOnce);

    public IEnumerable<OutgoingMessage> Forecasts(ForecastIssue issue) => issue.Forecast.Nodes.SelectMany(node =>
    {
        // A forecast shorter than a day has no figures for one.
        var day = node.Kwh.Count >= HoursPerDay ? node.Kwh.Take(HoursPerDay) : null;
        return (OutgoingMessage[])
        [
            new(topics.Forecast(node.Node), Payloads.Forecast(node, issue), Delivery.Retained),
            .. Point(Points.NextHour, node.Node, node.Kwh[0]),
            .. Point(Points.NextDay, node.Node, day?.Sum()),
            .. Point(Points.PeakOfDay, node.Node, day?.Max()),
        ];
    });

    public IEnumerable<OutgoingMessage> Totals(NodeTotal[] totals) => totals.SelectMany(
        total => Point(Points.Energy, total.Node, total.ImportKwh).Concat(Point(Points.Export, total.Node, total.ExportKwh)));

    public IEnumerable<OutgoingMessage> Power((string Node, double Kw)[] power) =>
        power.SelectMany(reading => Point(Points.Power, reading.Node, reading.Kw, Delivery.AtMostOnce));

    private OutgoingMessage[] Point(string name, string node, double? value, Delivery delivery = Delivery.Retained) =>
        value is { } number && double.IsFinite(number) ? [new(topics.Point(name, node), Payloads.Number(number), delivery)] : [];
}
