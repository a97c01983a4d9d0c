using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Status;

/// <summary>JSON that users program against: snake case, instants in UTC to the second, and names in their own script.</summary>
[JsonSerializable(typeof(SiteStatus))]
[JsonSerializable(typeof(Health))]
[JsonSerializable(typeof(Diagnosis))]
internal sealed partial class PublicJson : JsonSerializerContext
{
    public static PublicJson Contract { get; } = new(new JsonSerializerOptions
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new UtcSeconds(),
            new JsonStringEnumConverter<AlertKind>(JsonNamingPolicy.KebabCaseLower),
            new JsonStringEnumConverter<ClockTrust>(JsonNamingPolicy.KebabCaseLower),
            new JsonStringEnumConverter<MeterState>(JsonNamingPolicy.KebabCaseLower),
            new JsonStringEnumConverter<Verdict>(JsonNamingPolicy.KebabCaseLower),
        },
    });

    private sealed class UtcSeconds : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture));
    }
}
