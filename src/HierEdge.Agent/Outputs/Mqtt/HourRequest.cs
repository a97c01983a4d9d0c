using System.Text.Json;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>A <c>request/hourly</c> payload. It asks for the hours from one instant up to, but not including, another.</summary>
internal readonly record struct HourRequest(DateTimeOffset From, DateTimeOffset To)
{
    /// <summary>Null asks for every node. A request is split by node when the broker refuses some of its topics.</summary>
    public IReadOnlySet<string>? Nodes { get; init; }

    /// <summary>Null for anything but an object with two instants in order.</summary>
    public static HourRequest? Parse(byte[] payload)
    {
        try
        {
            return JsonElement.Parse(payload) is { ValueKind: JsonValueKind.Object } request
                && Instant(request, "from") is { } from && Instant(request, "to") is { } to && from < to
                ? new HourRequest(from, to)
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    public bool Covers(HourRequest other) => Nodes is null && From <= other.From && other.To <= To;

    // A stamp with no offset is refused, because the asker may be in another zone.
    private static DateTimeOffset? Instant(JsonElement request, string name) =>
        request.TryGetProperty(name, out var stamp) && stamp.ValueKind == JsonValueKind.String
        && stamp.TryGetDateTime(out var plain) && plain.Kind != DateTimeKind.Unspecified && stamp.TryGetDateTimeOffset(out var instant)
            ? instant.ToUniversalTime()
            : null;
}
