using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Alerts.Watch;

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

    /// <summary>Withdraws the stored alerts that rest on corrected hours, while no agent runs. The caller commits.</summary>
    public static void Withdraw(SiteStore store, Correction correction)
    {
        var board = new AlertBoard(Decode(store.Alerts, store.Host.Log));
        board.All.Select(state => state.After(correction, store.Site)).ToList().ForEach(board.Put);
        AlertHistory.Of(store).Add(board.TakeChanges(), store.Ledger.Clock.Now, NodeSums.SimulatedNodes(store.Site));
        store.Alerts = Encode([.. board.All]);
    }

    public static JsonDocument Encode(StoredHistory history) =>
        JsonDocument.Parse(JsonSerializer.SerializeToUtf8Bytes(history, AlertJson.Default.StoredHistory));

    public static StoredHistory DecodeHistory(JsonDocument? stored, ILog log)
    {
        try
        {
            return stored?.Deserialize(AlertJson.Default.StoredHistory) ?? new([], null);
        }
        catch (JsonException failure)
        {
            log.Warning($"The stored history of alerts cannot be read, so it starts again. {failure.Message}");
            return new([], null);
        }
    }
}

/// <summary>The events, the oldest first, and their queue if a webhook takes them. These names are part of the store's format.</summary>
internal sealed record StoredHistory(AlertEvent[] Events, StoredQueue? Queue);

/// <summary>Every event up to the id <c>DoneThrough</c> was delivered or dropped.</summary>
internal sealed record StoredQueue(long DoneThrough, long Dropped, DateTimeOffset? LastSent)
{
    /// <summary>Why the latest test message failed, if nothing was delivered since.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? TestProblem { get; init; }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(AlertState[]))]
[JsonSerializable(typeof(StoredHistory))]
internal sealed partial class AlertJson : JsonSerializerContext;
