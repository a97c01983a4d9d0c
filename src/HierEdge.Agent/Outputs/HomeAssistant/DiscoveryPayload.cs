using System.Buffers;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.HomeAssistant;

/// <summary>The site as one device of Home Assistant's MQTT discovery, with a sensor for each point of each node.</summary>
internal sealed class DiscoveryPayload(Site site)
{
    public const string StatusTopic = "homeassistant/status";

    /// <summary>This keeps the announcement below a megabyte, which is the limit of some brokers.</summary>
    public const int MaxNodes = 300;

    // The attributes hold one week and no notes, because Home Assistant records no more than 16,384 bytes of attributes.
    private const string WeekTemplate = "{{ {'start': value_json.start, 'forecast': value_json.forecast[:168], "
        + "'p10': value_json.p10[:168], 'p90': value_json.p90[:168]} | tojson }}";

    // A total falls only with a new store. Under total_increasing that starts a new cycle; under total it would be negative use.
    // A forecast has no state class, which keeps it out of the statistics and the energy dashboard.
    private static readonly Dictionary<string, SensorKind> Kinds = new()
    {
        [Points.Power] = new("power", "power", "kW", "measurement", ExpirySeconds: 60),
        [Points.Energy] = new("energy", "energy", "kWh", "total_increasing", ExpirySeconds: null),
        [Points.Export] = new("export", "energy", "kWh", "total_increasing", ExpirySeconds: null),
        [Points.NextHour] = new("forecast next hour", "energy", "kWh", null, ExpirySeconds: 7200),
        [Points.NextDay] = new("forecast next 24 h", "energy", "kWh", null, ExpirySeconds: 7200),
        [Points.PeakOfDay] = new("forecast peak 24 h", "power", "kW", null, ExpirySeconds: 7200),
    };

    private readonly SiteTopics topics = new(site.Id);
    private readonly Points points = new(site);
    private readonly HashSet<string> simulated = [.. NodeSums.SimulatedNodes(site)];
    private readonly string deviceId = $"hieredge_{Escape(site.Id)}";

    public string ConfigTopic => $"homeassistant/device/{deviceId}/config";

    public IEnumerable<string> SensorIds => Sensors.Select(sensor => sensor.Id);

    // A site that is too large gets sensors for the nodes nearest the root.
    private IEnumerable<(string Id, string Node, string Point)> Sensors =>
        from node in site.Hierarchy.Nodes.Index().OrderBy(node => node.Item.AsSpan().Count('/')).Take(MaxNodes)
        from point in points.Of(node.Index).Prepend(Points.Power)
        select ($"{deviceId}__{Escape(node.Item)}__{point}", node.Item, point);

    /// <summary>Home Assistant drops a sensor when it is named with only its platform, not when it is left out.</summary>
    public OutgoingMessage Announcement(IEnumerable<string> removedSensorIds)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, PublicJson.Unescaped))
        {
            json.WriteStartObject();
            WriteDevice(json);
            json.WriteString("availability_topic", topics.Status);
            json.WriteStartObject("components");
            WriteProblemSensor(json);
            foreach (var (id, node, point) in Sensors)
                WriteSensor(json, id, node, point);
            foreach (var id in removedSensorIds)
            {
                json.WriteStartObject(id);
                json.WriteString("platform", "sensor");
                json.WriteEndObject();
            }
            json.WriteEndObject();
            json.WriteEndObject();
        }
        return new OutgoingMessage(ConfigTopic, buffer.WrittenSpan.ToArray(), Delivery.Retained);
    }

    /// <summary>
    /// An id may hold only ASCII letters, digits, '-' and '_'. Every other byte, and '_' itself, becomes '_' and two hex
    /// digits. That can be undone and never gives "__", so no two names share an id.
    /// </summary>
    private static string Escape(string name) => string.Concat(Encoding.UTF8.GetBytes(name)
        .Select(unit => char.IsAsciiLetterOrDigit((char)unit) || unit == '-' ? $"{(char)unit}" : $"_{unit:x2}"));

    private void WriteDevice(Utf8JsonWriter json)
    {
        json.WriteStartObject("device");
        json.WriteStartArray("identifiers");
        json.WriteStringValue(deviceId);
        json.WriteEndArray();
        json.WriteString("name", site.Id);
        json.WriteString("manufacturer", "HierEdge");
        json.WriteString("model", "Gateway");
        json.WriteString("sw_version", Product.Version);
        json.WriteEndObject();
        json.WriteStartObject("origin");
        json.WriteString("name", "HierEdge");
        json.WriteString("sw_version", Product.Version);
        json.WriteEndObject();
    }

    private void WriteProblemSensor(Utf8JsonWriter json)
    {
        StartComponent(json, $"{deviceId}__problem", "binary_sensor", "Problem", topics.Health, "problem");
        json.WriteString("value_template", "{{ 'OFF' if value_json.ok else 'ON' }}");
        json.WriteString("entity_category", "diagnostic");
        json.WriteEndObject();
    }

    private void WriteSensor(Utf8JsonWriter json, string id, string node, string point)
    {
        var kind = Kinds[point];
        var name = $"{node} {kind.Label}{(simulated.Contains(node) ? " (simulated)" : "")}";
        StartComponent(json, id, "sensor", name, topics.Point(point, node), kind.DeviceClass);
        json.WriteString("unit_of_measurement", kind.Unit);
        json.WriteNumber("suggested_display_precision", 2);
        if (kind.StateClass is not null)
            json.WriteString("state_class", kind.StateClass);
        if (kind.ExpirySeconds is { } seconds)
            json.WriteNumber("expire_after", seconds);
        if (point == Points.NextHour)
        {
            json.WriteString("json_attributes_topic", topics.Forecast(node));
            json.WriteString("json_attributes_template", WeekTemplate);
        }
        json.WriteEndObject();
    }

    private static void StartComponent(Utf8JsonWriter json, string id, string platform, string name, string topic, string deviceClass)
    {
        json.WriteStartObject(id);
        json.WriteString("platform", platform);
        json.WriteString("unique_id", id);
        json.WriteString("name", name);
        json.WriteString("state_topic", topic);
        json.WriteString("device_class", deviceClass);
    }

    private sealed record SensorKind(string Label, string DeviceClass, string Unit, string? StateClass, int? ExpirySeconds);
}
