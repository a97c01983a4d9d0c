using System.Globalization;
using System.Text.Json;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Reads the times that devices put in their messages.</summary>
internal static class MessageStamp
{
    /// <summary>In seconds this is the year 5138, and in milliseconds it is 1973.</summary>
    private const double MinMilliseconds = 1e11;

    private const double MaxMilliseconds = 1e14;

    private static readonly DateTimeOffset MinSetClock = new(2001, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly string[] KeyEndings = ["time", "timestamp", "_ts", "_at", "last_seen"];

    /// <summary>A key with one of these words holds a time that does not change from one message to the next.</summary>
    private static readonly string[] FixedTimeWords = ["boot", "start", "reset", "install", "created", "build"];

    /// <summary>Reads a Unix time in seconds or milliseconds, or an ISO 8601 stamp; null for anything else.</summary>
    /// <param name="text">The stamp.</param>
    /// <param name="zone">The zone of a stamp that names none.</param>
    /// <param name="now">Chooses between the two meanings of a local time that happens twice.</param>
    public static DateTimeOffset? Parse(string text, TimeZoneInfo zone, DateTimeOffset now)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return number is >= 0 and < MaxMilliseconds
                ? DateTimeOffset.UnixEpoch.AddMilliseconds(Math.Round(number < MinMilliseconds ? number * 1000 : number))
                : null;
        }

        const DateTimeStyles styles = DateTimeStyles.AdjustToUniversal;
        if (text is not ['1' or '2', _, _, _, '-', _, _, '-', _, _, 'T' or 't' or ' ', ..]
            || !DateTime.TryParse(text, CultureInfo.InvariantCulture, styles, out var time))
        {
            return null;
        }
        if (time.Kind == DateTimeKind.Utc)
            return new DateTimeOffset(time);
        TimeSpan[] offsets = zone.IsAmbiguousTime(time) ? zone.GetAmbiguousTimeOffsets(time) : [zone.GetUtcOffset(time)];
        return offsets.Select(offset => new DateTimeOffset(time, offset).ToUniversalTime()).MinBy(stamp => (stamp - now).Duration());
    }

    /// <summary>Whether a message says when it was made. An equal message is then the same message again, and not a new reading.</summary>
    public static bool IsIn(JsonElement element) => element.ValueKind == JsonValueKind.Object
        && element.EnumerateObject().Any(each => IsStamp(each.Name, each.Value) || IsIn(each.Value));

    private static bool IsStamp(string key, JsonElement value) =>
        value.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && (key is "ts" or "timestamp"
            ? JsonPath.TextOf(value) is not ("" or "0")
            : KeyEndings.Any(ending => key.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
                && !FixedTimeWords.Any(word => key.Contains(word, StringComparison.OrdinalIgnoreCase))
                && Parse(JsonPath.TextOf(value), TimeZoneInfo.Utc, MinSetClock) >= MinSetClock);
}
