using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.History;

/// <summary>What each commit stores beside the hours, as deflated JSON. These names are part of the store's format.</summary>
/// <param name="Ledger">The counters and the open hour.</param>
/// <param name="PublishedUntil">The broker has acknowledged every hour before this one.</param>
internal sealed record AgentState(LedgerState Ledger, DateTimeOffset? PublishedUntil)
{
    // Days of held counts make a large state, and only its end changes. When it is flushed in pieces, its start deflates to the
    // same bytes at each commit, and the store does not write those again.
    private const int PieceBytes = 16 << 10;

    /// <summary>The latest alert of each node and kind, which the alerts encode and decode themselves.</summary>
    public JsonDocument? Alerts { get; init; }

    /// <summary>The latest alerts that were raised or cleared, and which of them the webhook has taken.</summary>
    public JsonDocument? AlertHistory { get; init; }

    /// <summary>The store's recovery revision when remote meters' totals were last compared with their hours.</summary>
    public long? RecountedAfter { get; init; }

    /// <summary>The corrected hours that the broker has not acknowledged yet.</summary>
    public HourPeriod[]? Republish { get; init; }

    public static AgentState Decode(ReadOnlyMemory<byte> stored)
    {
        if (stored.IsEmpty)
            return new AgentState(LedgerState.Empty, null);
        using var json = new DeflateStream(new MemoryStream(stored.ToArray()), CompressionMode.Decompress);
        return JsonSerializer.Deserialize(json, StateJson.Default.AgentState) ?? throw new InvalidDataException("The state is null.");
    }

    public byte[] Encode()
    {
        using var stored = new MemoryStream();
        using (var deflate = new DeflateStream(stored, CompressionLevel.Optimal, leaveOpen: true))
        {
            ReadOnlySpan<byte> json = JsonSerializer.SerializeToUtf8Bytes(this, StateJson.Default.AgentState);
            for (; json.Length > PieceBytes; json = json[PieceBytes..])
            {
                deflate.Write(json[..PieceBytes]);
                deflate.Flush();
            }
            deflate.Write(json);
        }
        return stored.ToArray();
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(AgentState))]
internal sealed partial class StateJson : JsonSerializerContext;
