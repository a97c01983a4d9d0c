using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Status;

/// <summary>JSON that users program against: snake case, instants in UTC to the second, and names in their own script.</summary>
[JsonSerializable(typeof(SiteStatus))]
[JsonSerializable(typeof(HealthReport))]
[JsonSerializable(typeof(Diagnosis))]
internal sealed partial class PublicJson : JsonSerializerContext
{
    /// <summary>People read payloads in a terminal, so letters of any script and apostrophes are not escaped.</summary>
    public static JsonWriterOptions Unescaped { get; } = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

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

    public static string Stamp(DateTimeOffset instant) => instant.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z";

    public static string Name(Origin origin) => origin switch
    {
        Origin.Measured => "measured",
        Origin.Imported => "imported",
        _ => "estimated",
    };

    private sealed class UtcSeconds : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(Stamp(value));
    }
}
