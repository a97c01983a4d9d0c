using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>The site's feed as the routes need it. They make one call at a time, and a call may wait for the disk.</summary>
internal sealed class SiteView(ISiteFeed feed, TimeProvider time)
{
    private static readonly TimeSpan StatusLifetime = TimeSpan.FromSeconds(1);

    private readonly Lazy<NodeSums> sums = new(() => new NodeSums(feed.Site));
    private (SiteStatus Status, long ReadAt)? recent;

    public ISiteFeed Feed => feed;

    public Site Site => feed.Site;

    /// <summary>Null before the first one.</summary>
    public IssuedForecast? Forecast => feed.Forecast.Value;

    /// <summary>What <c>status --format json</c> prints.</summary>
    public byte[] StatusJson() => JsonSerializer.SerializeToUtf8Bytes(ReadStatus(), PublicJson.Contract.SiteStatus);

    public SiteReading Read()
    {
        var status = ReadStatus();
        var meters = status.Meters.ToDictionary(meter => meter.Node);
        var simulated = status.SimulatedNodes.ToHashSet();
        var labels = Site.Meters.ToDictionary(meter => meter.Node, meter => meter.Label);
        var totals = (feed.Totals.Value ?? []).ToDictionary(total => total.Node, total => (NodeTotal?)total);
        var known = status.Meters.Where(meter => meter.PowerKw is not null).ToDictionary(meter => meter.Node, meter => meter.PowerKw ?? 0);
        var power = sums.Value.Power(known).ToDictionary(reading => reading.Node, reading => (double?)reading.Kw);

        NodeReading ReadNode(string node)
        {
            var meter = meters.GetValueOrDefault(node);
            var total = totals.GetValueOrDefault(node);
            return new NodeReading(node, labels.GetValueOrDefault(node), power.GetValueOrDefault(node), total?.ImportKwh, total?.ExportKwh)
            {
                State = meter is null ? null : JsonNamingPolicy.KebabCaseLower.ConvertName(meter.State.ToString()),
                Rejected = meter?.Rejected,
                IsSimulated = simulated.Contains(node),
            };
        }

        return new SiteReading([.. HealthReport.FaultsOf(status)], [.. Site.Hierarchy.Nodes.Select(ReadNode)])
        {
            Alerts = status.Alerts,
            Branches = [.. status.Branches.Select(branch => (branch.Site, branch.Stale))],
            FailedParts = [.. status.FailedParts.Select(part => part.Name)],
            IsClockTrusted = status.Clock.Trusted,
            IsDiskWorking = status.Disk.Problem is null,
            FreeBytes = status.Disk.FreeBytes,
            IsBrokerConnected = status.Broker?.Connected ?? false,
            BacklogHours = status.Broker?.BacklogHours ?? 0,
            TemperatureC = status.TemperatureC,
        };
    }

    // A status reads today's hours of every meter, so requests that come together share one.
    private SiteStatus ReadStatus()
    {
        if (recent is not { } last || time.GetElapsedTime(last.ReadAt) >= StatusLifetime)
            recent = last = (feed.ReadStatus(), time.GetTimestamp());
        return last.Status;
    }
}
