using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Outputs.HomeAssistant;

namespace HierEdge.Agent.Tests.Outputs.HomeAssistant;

/// <summary>The rules are those of Home Assistant's manual: MQTT discovery, the MQTT sensor, and long-term statistics.</summary>
public sealed class HomeAssistantTests
{
    private const string LegalId = "^[a-zA-Z0-9_-]+$";

    [Fact]
    public void The_announcement_has_a_device_an_origin_and_the_sites_status_for_availability()
    {
        var config = Announce(SiteOf("athens-1", "hvac"));

        Assert.Equal("hieredge_athens-1", config.GetProperty("device").GetProperty("identifiers")[0].GetString());
        Assert.Equal("HierEdge", config.GetProperty("origin").GetProperty("name").GetString());
        Assert.Equal("hieredge/athens-1/status", config.GetProperty("availability_topic").GetString());
    }

    [Theory]
    [InlineData("energy_kwh", "energy", "kWh", "total_increasing")]
    [InlineData("export_kwh", "energy", "kWh", "total_increasing")]
    [InlineData("power_kw", "power", "kW", "measurement")]
    [InlineData("next_hour_kwh", "energy", "kWh", null)]
    [InlineData("next_24h_kwh", "energy", "kWh", null)]
    [InlineData("peak_24h_kw", "power", "kW", null)]
    public void Totals_suit_the_energy_dashboard_unlike_forecasts(string point, string deviceClass, string unit, string? stateClass)
    {
        var site = new Site("a", TimeZoneInfo.Utc, [new Meter("grid", new GpioInput(null, 1)) { IsSigned = true }]);
        var sensor = Announce(site).GetProperty("components").GetProperty($"hieredge_a__grid__{point}");
        string? Text(string key) => sensor.TryGetProperty(key, out var value) ? value.GetString() : null;

        Assert.Equal(("sensor", $"hieredge/a/point/{point}/grid"), (Text("platform"), Text("state_topic")));
        Assert.Equal((deviceClass, unit, stateClass), (Text("device_class"), Text("unit_of_measurement"), Text("state_class")));
    }

    [Fact]
    public void Ids_are_legal_and_differ_for_names_that_a_slug_would_merge()
    {
        string[] siteIds = ["a", "A", "a.b", "a_b", "a__a", "αθήνα", "πάτρα"];
        string[] nodes = ["a/b", "a_b", "a-b", "a.b", "a__b", "a_2fb", "b", "B", "ψύξη", "φώτα", "空调", "照明", "\u00e9", "e\u0301"];

        var topics = siteIds.Select(id => new DiscoveryPayload(SiteOf(id, nodes)).ConfigTopic.Split('/')[2]);
        var ids = siteIds.SelectMany(id => Announce(SiteOf(id, nodes)).GetProperty("components").EnumerateObject())
            .Select(component => component.Value.GetProperty("unique_id").GetString()!).Concat(topics).ToList();

        Assert.Equal(siteIds.Length * ((nodes.Length + 2) * 5 + 2), ids.Distinct().Count());
        Assert.All(ids, id => Assert.Matches(LegalId, id));
    }

    [Fact]
    public void A_large_site_is_announced_from_the_root_down_in_less_than_a_megabyte()
    {
        var site = SiteOf("head-office", [.. Enumerable.Range(0, 1500).Select(meter => $"branch{meter / 15}/floor1/meter{meter % 15}")]);
        var homeAssistant = new DiscoveryPayload(site);

        Assert.InRange(homeAssistant.Announcement([]).Payload.Length, 1, 1_000_000);
        Assert.Contains("hieredge_head-office__branch99__energy_kwh", homeAssistant.SensorIds);
    }

    [Fact]
    public void A_card_copied_from_another_site_clears_nothing_of_that_site()
    {
        using var folder = new TemporaryFolder();
        FootprintOf(folder, "athens-10", "hvac").Save();

        var (topics, sensorIds) = FootprintOf(folder, "athens-1", "ups").Leftovers();

        Assert.Empty(topics.Concat(sensorIds));
        Assert.Contains("hieredge/athens-10/forecast/hvac", FootprintOf(folder, "athens-10", "ups").Leftovers().Topics);
    }

    [Fact]
    public void A_removed_node_with_a_long_name_is_cleared_and_a_damaged_line_is_not()
    {
        using var folder = new TemporaryFolder();
        var node = new string('λ', 490);
        FootprintOf(folder, "athens-1", node).Save();
        File.AppendAllLines(folder.PathOf(RetainedTopicList.FileName), ["hieredge/athens-1/#", "hieredge/athens-1/\0"]);

        var (topics, sensorIds) = FootprintOf(folder, "athens-1", "ups").Leftovers();

        Assert.Contains($"hieredge/athens-1/point/energy_kwh/{node}", topics);
        Assert.All(topics, topic => Assert.EndsWith(node, topic));
        Assert.NotEmpty(sensorIds);
    }

    private static RetainedTopicList FootprintOf(TemporaryFolder folder, string id, string node)
    {
        var site = SiteOf(id, node) with { StorageDirectory = folder.Root, Mqtt = new MqttSettings { HomeAssistant = true } };
        return new RetainedTopicList(site, new DiscoveryPayload(site));
    }

    private static Site SiteOf(string id, params string[] nodes) =>
        new(id, TimeZoneInfo.Utc, [.. nodes.Select((node, line) => new Meter(node, new GpioInput(null, line)))]);

    private static JsonElement Announce(Site site) => JsonElement.Parse(new DiscoveryPayload(site).Announcement([]).Payload);
}
