namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>The topics of one site. Site ids and node paths cannot hold a wildcard, so they need no escaping.</summary>
internal readonly record struct SiteTopics(string SiteId)
{
    public string ClientId => $"hieredge-{SiteId}";

    public string Prefix => $"hieredge/{SiteId}/";

    public string Status => $"hieredge/{SiteId}/status";

    public string Health => $"hieredge/{SiteId}/health";

    public string Doctor => $"hieredge/{SiteId}/doctor";

    public string HourRequest => $"hieredge/{SiteId}/request/hourly";

    public string Forecast(string node) => $"hieredge/{SiteId}/forecast/{node}";

    public string Hourly(string node) => $"hieredge/{SiteId}/hourly/{node}";

    public string Alert(string kind, string node) => $"hieredge/{SiteId}/alert/{kind}/{node}";

    public string Point(string name, string node) => $"hieredge/{SiteId}/point/{name}/{node}";
}
