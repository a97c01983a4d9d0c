using System.Text.Json;
using System.Text.Json.Nodes;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

/// <summary>What a subscriber of Mosquitto sees of the whole agent.</summary>
public sealed class TopicTests : IAsyncLifetime
{
    private const string Config = "homeassistant/device/hieredge_test/config";
    private const string Request = """{"from":"2026-03-02T09:00:00Z","to":"2026-03-02T12:00:00+02:00"}""";

    private readonly Mosquitto broker = new();
    private readonly RunningGateway site = new();
    private Peer peer = null!;

    private MqttSettings Plain => RunningLink.At(broker.Port);

    private MqttSettings Announcing => Plain with { HomeAssistant = true };

    public async ValueTask InitializeAsync()
    {
        await broker.StartAsync();
        peer = await Peer.JoinAsync(broker.Port);
    }

    public async ValueTask DisposeAsync()
    {
        await site.DisposeAsync();
        peer.Dispose();
        broker.Dispose();
    }

    [Fact]
    public async Task Every_payload_fits_its_schema_which_allows_new_fields_and_no_missing_or_mistyped_one()
    {
        await RunAnHourAsync(Plain, Pulses("floor"), Pulses("floor/hvac"), Pulses("ups"));
        await site.UntilAsync(() => Heard("hourly/ups") is [_, ..] && Heard("health") is [_, ..]);

        var payloads = peer.Heard.Select(message => (Name: message.Topic.Split('/')[2], message.Payload)).Append(("request", Request))
            .ToLookup(message => message.Item1, message => message.Item2);
        foreach (var name in new[] { "forecast", "hourly", "health", "request" })
        {
            Assert.All(payloads[name], payload => Schemas.AssertValid(name, payload));
            var sample = payloads[name].Last();
            Assert.True(Schemas.Accept(name, Changed(sample, json => json["added"] = 1)));
            Assert.False(Schemas.Accept(name, Changed(sample, json => json.RemoveAt(1))));
            Assert.False(Schemas.Accept(name, Changed(sample, json => json[1] = 1)));
        }
    }

    [Fact]
    public async Task Bad_incoming_payloads_are_counted_in_health_and_a_good_request_is_still_answered()
    {
        const string topic = "hieredge/test/request/hourly";
        await peer.PublishAsync(topic, "a retained request is not even read", retain: true);
        await RunAnHourAsync(Plain, Pulses("hvac"), new Meter("ups", new MqttInput("meters/ups", ReadingKind.Register)));
        await site.UntilAsync(() => Heard("hourly/hvac") is [_, ..] && site.Gateway.Status().Broker?.BacklogHours == 0);
        var sent = Heard("hourly/hvac").Length;

        await peer.PublishAsync(topic, "{");
        await peer.PublishAsync("meters/ups", "plenty");
        await peer.PublishAsync("meters/ups", new string('1', 70_000));
        await peer.PublishAsync(topic, Request + new string(' ', 70_000));
        await peer.PublishAsync(topic, Request + new string(' ', 70_000));
        await peer.PublishAsync(topic, Request);
        await site.UntilAsync(() => Heard("hourly/hvac").Length > sent);
        site.Count(minutes: 1, 0);

        await site.UntilAsync(() => Heard("health")[^1].Contains("""
            "dropped":{"malformed":2,"oversized":3}
            """));
    }

    [Fact]
    public async Task A_removed_node_is_cleared_even_if_the_broker_was_away_when_it_was_removed()
    {
        await RunAnHourAsync(Plain, Pulses("floor/hvac"), Pulses("ups"));
        await site.StopAsync();
        await peer.PublishAsync("hieredge/test/alert/silent-meter/floor/hvac", "{}", retain: true);
        await peer.PublishAsync("hieredge/test/point/yours/floor/hvac", "1", retain: true);
        var before = await Peer.RetainedAsync(broker.Port);
        Assert.Equal(12, before.Keys.Count(topic => topic.Contains("/floor")));

        site.Start(RunningLink.At(Mosquitto.FreePort()), Pulses("ups"));
        await site.UntilAsync(() => site.Gateway.Status().Broker?.Problem is not null);
        await site.StopAsync();
        site.Start(Plain, Pulses("ups"));
        await site.UntilAsync(() => Heard("alert/peak-above-limit/floor/hvac") is [""]);
        await site.StopAsync();

        Assert.Equal(
            before.Keys.Where(topic => !topic.Contains("/floor") || topic.Contains("yours")).Order(),
            (await Peer.RetainedAsync(broker.Port)).Keys.Order());
        Assert.DoesNotContain(peer.Heard, message => message.Topic.EndsWith("/ups", StringComparison.Ordinal) && message.Payload == "");
    }

    [Fact]
    public async Task Home_Assistant_is_told_of_every_point_and_of_no_other_and_again_when_it_starts()
    {
        await RunAnHourAsync(Announcing, Pulses("floor"), Pulses("floor/ψύξη"), Pulses("grid") with { IsSigned = true });
        var topics = Components(peer.On(Config)[^1]).Values.Select(sensor => sensor.GetProperty("state_topic").GetString()).ToHashSet();
        await site.UntilAsync(() =>
        {
            site.Count(minutes: 0.1, 10, 5, 5);
            return topics.IsSubsetOf(peer.Heard.Select(message => message.Topic));
        });
        Assert.Subset(topics, peer.Heard.Select(string? (message) => message.Topic).Where(topic => topic!.Contains("/point/")).ToHashSet());
        Assert.Contains(Config, await Peer.RetainedAsync(broker.Port));

        var announced = peer.On(Config).Length;
        await peer.PublishAsync("homeassistant/status", "online");
        await site.UntilAsync(() => peer.On(Config).Length > announced);
    }

    [Fact]
    public async Task Home_Assistant_is_told_to_drop_removed_sensors_and_when_switched_off_the_device()
    {
        await RunAnHourAsync(Announcing, Pulses("hvac"), Pulses("ups"));
        await site.StopAsync();
        var before = Components(peer.On(Config)[^1]).Keys;

        site.Start(Announcing, Pulses("ups"));
        await site.UntilAsync(() => !peer.On(Config)[^1].Contains("hvac"));
        await site.StopAsync();
        var removed = peer.On(Config).SelectMany(Components).Where(sensor => sensor.Value.GetRawText() == """{"platform":"sensor"}""");
        Assert.Equal(before.Where(id => id.Contains("hvac")), removed.Select(sensor => sensor.Key).Distinct());

        site.Start(Plain, Pulses("ups"));
        await site.UntilAsync(() => peer.On(Config)[^1] == "");
        Assert.DoesNotContain(Config, await Peer.RetainedAsync(broker.Port));
    }

    private static Meter Pulses(string node) => RunningGateway.PulseMeter(node);

    private static Dictionary<string, JsonElement> Components(string config) =>
        JsonElement.Parse(config).GetProperty("components").EnumerateObject().ToDictionary(each => each.Name, each => each.Value);

    private static string Changed(string payload, Action<JsonObject> change)
    {
        var json = JsonNode.Parse(payload)!.AsObject();
        change(json);
        return json.ToJsonString();
    }

    private string[] Heard(string topic) => peer.On($"hieredge/test/{topic}");

    private async Task RunAnHourAsync(MqttSettings mqtt, params Meter[] meters)
    {
        site.Start(mqtt, meters);
        site.Count(minutes: 61, [.. meters.Where(meter => meter.Input is PulseInput).Select((_, index) => 600 / (index + 1))]);
        await site.UntilAsync(() => (!mqtt.HomeAssistant || peer.On(Config) is [_, ..]) && meters.All(
            meter => Heard($"point/peak_24h_kw/{meter.Node}") is [_, ..] && Heard($"point/energy_kwh/{meter.Node}") is [_, ..]));
    }
}
