using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Alerts;

/// <summary>The alerts as the store keeps them beside the counters.</summary>
internal static class StoredAlerts
{
    /// <summary>Throws for an alert that JSON cannot hold, such as one with an infinite figure.</summary>
    public static JsonDocument Encode(AlertState[] alerts) =>
        JsonDocument.Parse(JsonSerializer.SerializeToUtf8Bytes(alerts, AlertJson.Default.AlertStateArray));

    /// <summary>Alerts that cannot be read are dropped with a warning. Those that still hold are raised again.</summary>
    public static AlertState[] Decode(JsonDocument? stored, ILog log)
    {
        try
        {
            return stored?.Deserialize(AlertJson.Default.AlertStateArray) ?? [];
        }
        catch (JsonException failure)
        {
            log.Warning($"The stored alerts cannot be read, so alerts start again with none. {failure.Message}");
            return [];
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(AlertState[]))]
internal sealed partial class AlertJson : JsonSerializerContext;
