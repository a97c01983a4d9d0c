using System.Text;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Tests.Hosting;

namespace HierEdge.Agent.Tests.Outputs.Web;

public sealed class MetricsTests
{
    [Fact]
    public void Labels_are_escaped_alerts_and_branches_are_listed_and_what_is_not_finite_has_no_sample()
    {
        var reading = new SiteReading([new("disk", "It is full.")], [new("total", "a\"b\\c\nd", 1.5, double.NaN, null)])
        {
            Alerts = [new Alert("hvac", AlertKind.UnusualUse, DateTimeOffset.UnixEpoch, 1, 2, "Left on.")],
            FailedParts = ["status LED"],
            Branches = [("athens-1", false), ("piraeus", true)],
        };

        var site = new Site("test", TimeZoneInfo.Utc, [RunningGateway.PulseMeter("hvac")]);
        var lines = Encoding.UTF8.GetString(Metrics.Of(site, reading, forecast: null).Body.Span).Split('\n');

        Assert.Contains("""hieredge_node_info{node="total",label="a\"b\\c\nd"} 1""", lines);
        Assert.Contains("""hieredge_alert_active{node="hvac",kind="unusual-use"} 1""", lines);
        Assert.Contains("""hieredge_power_watts{node="total"} 1500""", lines);
        Assert.Contains("""hieredge_branch_stale{site="athens-1"} 0""", lines);
        Assert.Contains("""hieredge_branch_stale{site="piraeus"} 1""", lines);
        Assert.Contains("""hieredge_part_failed{part="status LED"} 1""", lines);
        Assert.Contains("hieredge_healthy 0", lines);
        Assert.DoesNotContain(lines, line => line.StartsWith("hieredge_energy", StringComparison.Ordinal));
    }
}
