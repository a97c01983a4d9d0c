using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using static HierEdge.Agent.Tests.Hosting.RunningGateway;

namespace HierEdge.Agent.Tests.Inputs.Simulated;

public sealed class SteadyLoadTests
{
    private const string Header = "[site]\nid = 'test'\ntimezone = 'UTC'\n[[meter]]\nnode = 'trial'\n";

    private static readonly Meter Trial = new("floor/trial", new SteadyLoad(5));

    [Theory]
    [InlineData("simulated = { kw = 5 }", 5)]
    [InlineData("simulated = { kw = 5 }\npulses_per_kwh = 800", 5)]
    [InlineData("simulated = { kw = -2.5 }\nsigned = true", -2.5)]
    public void It_needs_no_pulse_constant_and_ignores_one(string lines, double kw)
    {
        var meter = SiteFile.Parse(Header + lines, "site.toml").Meters[0];

        Assert.Equal((new SteadyLoad(kw), Meter.MilliwattHoursPerKwh), (meter.Input, meter.CountsPerKwh));
    }

    [Theory]
    [InlineData("simulated = {}", "meter.simulated.kw")]
    [InlineData("simulated = { kw = nan }", "meter.simulated.kw")]
    [InlineData("simulated = { kw = -1 }", "Add signed = true")]
    [InlineData("simulated = { kw = 1 }\nsigned = true\nexport_mqtt = { topic = 'a', values = 'register' }", "real export input")]
    public void A_wrong_load_is_refused(string lines, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => SiteFile.Parse(Header + lines, "site.toml")).Message);

    [Fact]
    public void Under_a_real_mains_meter_the_remainder_is_simulated_and_the_mains_is_not()
    {
        var site = new Site("test", TimeZoneInfo.Utc, [PulseMeter("floor"), PulseMeter("floor/hvac"), Trial]);

        Assert.Equal(["floor/other", "floor/trial"], NodeSums.SimulatedNodes(site).Order());
    }

    [Fact]
    public async Task It_is_marked_wherever_it_or_a_sum_of_it_shows()
    {
        await using var agent = new RunningGateway { Adjust = site => site with { Mqtt = site.Mqtt with { HomeAssistant = true } } };
        await agent.StartBrokerAsync();
        agent.Start(agent.Broker, PulseMeter("ups"), Trial);
        await CountAsync(agent, minutes: 59.9, pulses: 100);
        agent.Count(minutes: 0.2, 0);

        foreach (var (node, isSimulated) in new[] { ("total", true), ("floor", true), ("floor/trial", true), ("ups", false) })
        {
            foreach (var kind in new[] { "hourly", "forecast" })
            {
                var payload = await agent.LatestAsync($"{kind}/{node}");
                Schemas.AssertValid(kind, payload.GetRawText());
                Assert.Equal(isSimulated, payload.TryGetProperty("simulated", out _));
            }
            Assert.Equal(isSimulated ? "estimated" : "measured", (await agent.LatestAsync($"hourly/{node}")).GetProperty("origin").GetString());
            Assert.Equal(isSimulated, agent.View.Read().Nodes.Single(each => each.Node == node).IsSimulated);
            var announcement = agent.HeardOn("homeassistant/device/hieredge_test/config")[^1];
            Assert.Contains($"\"{node} energy{(isSimulated ? " (simulated)" : "")}\"", announcement);
        }
        await agent.LatestAsync("hourly/floor/trial", hour => Math.Abs(hour.GetProperty("kwh").GetDouble() - 5) < 1e-5);
        Assert.Equal(5, (await agent.LatestAsync("forecast/floor/trial")).GetProperty("forecast")[0].GetDouble(), 0.05);
        var health = await agent.LatestAsync("health");
        Schemas.AssertValid("health", health.GetRawText());
        Assert.Equal("""["total","floor","floor/trial"]""", health.GetProperty("simulated_nodes").GetRawText());
        Assert.Equal([false, true], health.GetProperty("meters").EnumerateArray().Select(meter => meter.GetProperty("simulated").GetBoolean()));
        var metrics = Encoding.UTF8.GetString(Metrics.Of(agent.SiteStore.Site, agent.View.Read(), null).Body.ToArray());
        Assert.Contains("hieredge_node_simulated{node=\"floor\"} 1\n", metrics);
        Assert.DoesNotContain("hieredge_node_simulated{node=\"ups\"}", metrics);
    }

    [Fact]
    public async Task With_its_real_input_the_simulated_hours_are_gone_and_the_total_says_how_much_was_simulated()
    {
        await using var agent = new RunningGateway();
        agent.Start(agent.Broker, PulseMeter("ups"), Trial);
        await CountAsync(agent, minutes: 150, pulses: 0);

        await agent.ReloadAsync([PulseMeter("ups"), PulseMeter(Trial.Node)]);
        var before = agent.Gateway.Status().Meters[1];
        agent.Count(minutes: 90.1, 0, 901);
        await agent.UntilAsync(() => agent.SiteStore.SavedUntil == Nine.AddHours(4));

        Assert.Equal((MeterState.Waiting, false, null), (before.State, before.Simulated, before.TodayKwh));
        Assert.Equal(12.5, before.SimulatedKwh ?? 0, 0.01);
        var after = agent.Gateway.Status().Meters[1];
        Assert.Equal(0.901, after.EnergyKwh - after.SimulatedKwh ?? 0, 1e-5);
        var hours = agent.SiteStore.ReadHours(known => known.Read(Trial.Node, Nine, Nine.AddHours(4)));
        Assert.Equal(
            [(11, 0.3, 0.5, Origin.Measured), (12, 0.6, 1, Origin.Measured)],
            hours.Select(hour => (hour.Start.Hour, Math.Round(hour.Kwh, 2), Math.Round(hour.Coverage, 2), hour.Origin)));
        var history = ModelHistory.Load(agent.SiteStore, Nine.AddHours(4), weeks: 1)!;
        Assert.Equal(0.6, Assert.Single(history[1].ToArray(), double.IsFinite), 0.01);
        Assert.DoesNotContain(await agent.Gateway.Feed.ClosedHoursAsync(Nine), record => record.Hour.Origin == Origin.Simulated);
    }

    [Fact]
    public void A_simulated_booking_leaves_a_real_hour_alone_and_an_import_replaces_a_simulated_hour()
    {
        var booking = new Booking(1, "trial", Nine, Kwh: 5, ObservedSeconds: 3600) { IsSimulated = true };
        StoredHour[] real = [new(Nine, 1, 0.2, Origin.Measured), new(Nine, 1, 1, Origin.Imported)];

        Assert.All(real, hour => Assert.Equal(hour, HourRules.Book(hour, booking)));
        Assert.False(HourRules.IsKeptOnImport(HourRules.Book(null, booking)));
    }

    /// <summary>Lets time pass, and waits until the simulated meter has counted it.</summary>
    private static async Task CountAsync(RunningGateway agent, double minutes, int pulses)
    {
        agent.Count(minutes, pulses);
        await agent.UntilAsync(() => agent.SiteStore.Ledger.Meters()[1].Total.ImportKwh >= (5 * minutes / 60) - 1e-5);
    }
}
