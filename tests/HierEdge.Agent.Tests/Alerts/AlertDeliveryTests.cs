using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Alerts;

/// <summary>The whole agent against a real Mosquitto.</summary>
public class AlertDeliveryTests
{
    private const string Unusual = "hieredge/test/alert/unusual-use/floor/hvac";

    [Fact]
    public async Task An_alert_is_raised_once_and_cleared_once_across_a_restart()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using var peer = await Peer.JoinAsync(broker.Port);
        await using var agent = new RunningGateway { Adjust = site => site with { Mqtt = new MqttSettings { Port = broker.Port } } };
        StartWithHistory(agent, "floor/hvac", "floor/ups");

        await CountHoursAsync(agent, 3, 5000, 1000);
        await agent.UntilAsync(() => peer.On(Unusual).Length > 0);
        await CountHoursAsync(agent, 1, 5000, 1000);
        await agent.UntilAsync(() => agent.Gateway.Status().Alerts is [{ Observed: > 19 }]);
        await agent.UntilAsync(() => peer.On("hieredge/test/health")[^1].Contains("\"kind\":\"unusual-use\"", StringComparison.Ordinal));
        var raised = JsonElement.Parse(peer.On(Unusual)[0]);
        Schemas.AssertValid("alert", peer.On(Unusual)[0]);
        Schemas.AssertValid("health", peer.On("hieredge/test/health")[^1]);
        Assert.Equal(3, raised.GetProperty("expected").GetDouble(), 0.1);
        Assert.Equal(15, raised.GetProperty("observed").GetDouble(), 0.1);

        await agent.StopAsync();
        var heard = peer.On(Unusual).Length;
        agent.Start("floor/hvac", "floor/ups");
        await agent.UntilAsync(() => peer.On(Unusual).Length > heard);
        await CountHoursAsync(agent, 5, 1000, 1000);
        await agent.UntilAsync(() => Turns(peer.On(Unusual)).Count > 1);
        await agent.StopAsync();

        Assert.Equal(["True 2026-03-02T09:00:00Z", "False 2026-03-02T09:00:00Z"], Turns(peer.On(Unusual)));

        // Only a new connection repeats one. Besides the restart, a leap of the simulated clock can time a connection out.
        var connections = peer.On("hieredge/test/status").Count(status => status == "online");
        Assert.InRange(peer.On(Unusual).Length, 3, 1 + connections);
        Assert.Single(agent.Log.Warnings, line => line.StartsWith("Alert ", StringComparison.Ordinal));
        Assert.Single(agent.Log.Infos, line => line.StartsWith("Cleared ", StringComparison.Ordinal));
        using var latecomer = await Peer.JoinAsync(broker.Port);
        await Eventually.That(() => latecomer.On(Unusual).Length > 0);
        Assert.Equal(["False 2026-03-02T09:00:00Z"], Turns(latecomer.On(Unusual)));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Correcting_the_false_hours_withdraws_their_alert_and_renews_the_forecast(bool isRunning)
    {
        await using var agent = new RunningGateway();
        StartWithHistory(agent, "floor/hvac", "floor/ups");
        await CountHoursAsync(agent, 3, 50_000, 1000);
        await agent.UntilAsync(() => agent.Gateway.Status().Alerts is [_]);
        var period = new HourPeriod(RunningGateway.Nine, RunningGateway.Nine.AddHours(3));
        var issued = agent.Gateway.Feed.Forecast.Value;
        CorrectRequest Correct(string node) => new(new Correction(node, period, Kwh: 3), DryRun: false);

        if (isRunning)
        {
            new RequestHandler(agent.SiteStore, agent.Gateway).Answer(Correct("floor/hvac"));
        }
        else
        {
            await agent.StopAsync();
            using (var store = SiteStore.Open(agent.SiteStore.Site, agent.SiteStore.Host))
            {
                var requests = new RequestHandler(store, agent: null);
                requests.Answer(Correct("floor/ups"));
                Assert.Single(requests.Answer(new StatusRequest()).Status?.Alerts ?? []);
                requests.Answer(Correct("floor/hvac"));
            }
            agent.Start("floor/hvac", "floor/ups");
        }

        await agent.UntilAsync(() => agent.Gateway.Feed.Alerts.Value is [{ IsCleared: true }]
            && agent.Gateway.Feed.Forecast.Value is { } latest && !ReferenceEquals(latest, issued));
        Assert.Contains("hours of floor/hvac were corrected", agent.Gateway.Feed.Alerts.Value?[0].Alert.Message);
        Assert.Equal([false, true], agent.Gateway.Status().AlertHistory.Select(change => change.Active));
        Assert.Equal(2, agent.Gateway.Feed.Forecast.Value?.Forecast.Nodes[0].Kwh[0] ?? 0, 0.01);
    }

    [Fact]
    public async Task A_broker_that_forgot_is_told_again_and_a_removed_node_is_cleared()
    {
        const string Peak = "hieredge/test/alert/peak-above-limit/hvac";
        using var broker = new Mosquitto();
        await broker.StartAsync();
        await using var agent = new RunningGateway
        {
            Adjust = site => site with
            {
                Mqtt = new MqttSettings { Port = broker.Port },
                Alerts = new AlertSettings { LimitsKw = site.Meters.SkipLast(1).ToDictionary(meter => meter.Node, _ => 0.5) },
            },
        };
        StartWithHistory(agent, "hvac", "ups");
        using (var first = await Peer.JoinAsync(broker.Port))
            await agent.UntilAsync(() => first.On(Peak).Length > 0);

        broker.Kill();
        await broker.StartAsync();
        using var peer = await Peer.JoinAsync(broker.Port);
        await agent.UntilAsync(() => peer.On(Peak).Length > 0);
        await agent.StopAsync();
        agent.Start("ups");
        await agent.UntilAsync(() => agent.Gateway.Feed.Alerts.Value is []
            && Turns(peer.On(Peak)).Count > 1 && peer.On(Peak) is [.., null or ""]);

        Assert.Equal(["True 2026-03-02T09:00:00Z", "False 2026-03-02T09:00:00Z"], Turns(peer.On(Peak)));
    }

    /// <summary>What a subscriber acts on: each message that differs from the one before in being active, or in since when.</summary>
    private static List<string> Turns(string[] payloads)
    {
        var all = payloads.Where(text => !string.IsNullOrEmpty(text)).Select(text => JsonElement.Parse(text))
            .Select(alert => $"{alert.GetProperty("active")} {alert.GetProperty("since")}").ToList();
        return [.. all.Where((turn, index) => index == 0 || turn != all[index - 1])];
    }

    private static void StartWithHistory(RunningGateway agent, params string[] nodes)
    {
        const int Hours = 3 * 168;
        agent.Start(nodes);
        var history = new HourlyTable(
            RunningGateway.Nine.AddHours(-Hours), nodes, [.. nodes.Select(_ => Enumerable.Repeat(1.0, Hours).ToArray())]);
        agent.SiteStore.UseStore(store => store.Import(history, replaceMeasured: false, dryRun: false));
        agent.Gateway.HistoryChanged();
    }

    // Up to the turn of each hour, so that the simulated time that waiting takes does not add up.
    private static async Task CountHoursAsync(RunningGateway agent, int hours, params int[] pulses)
    {
        for (var hour = 0; hour < hours; hour++)
        {
            var end = agent.SiteStore.Site.Hours.StartOf(agent.Time.TrueNow).AddHours(1);
            var share = (end - agent.Time.TrueNow).TotalHours;
            foreach (var feed in agent.SiteStore.Ledger.Inputs)
                feed.Observed(agent.Time.SinceBoot() - TimeSpan.FromHours(1 - share), agent.Time.SinceBoot());
            agent.Count(60 * share + 0.001, pulses);
            await agent.UntilAsync(() => agent.Gateway.Parts.Forecaster.Status.Issued >= end);
        }
    }
}
