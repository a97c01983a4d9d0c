using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Reads and checks what a branch sent on an <c>hourly</c> topic.</summary>
internal static class HourMessage
{
    /// <summary>The limit for a meter without <c>max_kw</c> is a gigawatt, which no building draws.</summary>
    private const double MaxKwh = 1e6;

    /// <summary>An hour above <c>max_kw</c> is kept as suspect, and above this many times <c>max_kw</c> it is dropped.</summary>
    private const double MaxTimesMaxKw = 10;

    private static readonly DateTimeOffset Earliest = new(1990, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>Null if the message is malformed, implausible or from the future.</summary>
    public static StoredHour? Read(byte[] payload, Meter meter, RemoteInput input, DateTimeOffset now)
    {
        if (Parse(payload, input.Node) is not { } sent)
            return null;
        var hour = sent with { Kwh = sent.Kwh * meter.Scale };

        // Every time zone is a whole number of quarter hours from UTC. A branch's clock may be somewhat ahead of this site's.
        var isTimely = hour.Start >= Earliest && hour.Start <= now + HourGrid.Hour
            && hour.Start.UtcTicks % (15 * TimeSpan.TicksPerMinute) == 0;

        // A remainder is a difference of meters, so it can be negative at any site.
        var mayBeNegative = meter.IsSigned || input.Node == "other" || input.Node.EndsWith("/other", StringComparison.Ordinal);
        var isPossible = Math.Abs(hour.Kwh) <= (meter.MaxKw * MaxTimesMaxKw ?? MaxKwh) && (hour.Kwh >= 0 || mayBeNegative);
        return isTimely && isPossible && hour.Coverage is >= 0 and <= 1
            ? hour with { IsSuspect = meter.MaxKw is { } maxKw && Math.Abs(hour.Kwh) > maxKw }
            : null;
    }

    private static StoredHour? Parse(byte[] payload, string node)
    {
        try
        {
            using var document = JsonDocument.Parse(payload);
            var json = document.RootElement;
            Origin? origin = json.GetProperty("origin").GetString() switch
            {
                "measured" => Origin.Measured,
                "imported" => Origin.Imported,
                "estimated" => Origin.Estimated,
                _ => null,
            };
            var start = json.GetProperty("start");
            var hasZone = start.GetDateTime().Kind != DateTimeKind.Unspecified;
            if (origin is null || !hasZone || json.GetProperty("schema").GetInt32() != 1 || !json.GetProperty("node").ValueEquals(node))
                return null;
            if (json.TryGetProperty("simulated", out var simulated) && simulated.ValueKind == JsonValueKind.True)
                origin = Origin.Simulated;
            var kwh = json.GetProperty("kwh").GetDouble();
            var coverage = json.GetProperty("coverage").GetDouble();
            return new StoredHour(start.GetDateTimeOffset().ToUniversalTime(), kwh, coverage, origin.Value);
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }
}
