using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>The bytes of each payload: one line of UTF-8, with finite numbers that have no exponent.</summary>
internal static class Payloads
{
    public const int Decimals = 6;
    private const int Schema = 1;

    // A payload is not a page: people read it in a terminal, so letters of any script and apostrophes stay as they are.
    public static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static byte[] Number(double finite) => Encoding.UTF8.GetBytes(Format(finite, Decimals));

    public static byte[] Hourly(string node, StoredHour hour) => Json(node, json =>
    {
        WriteInstant(json, "start", hour.Start);
        json.WritePropertyName("kwh");
        WriteNumber(json, hour.Kwh, Decimals);
        json.WritePropertyName("coverage");
        WriteNumber(json, hour.Coverage, Decimals);
        json.WriteString("origin", hour.Origin switch
        {
            Origin.Measured => "measured",
            Origin.Imported => "imported",
            _ => "estimated",
        });
    });

    public static byte[] Forecast(NodeForecast node, ForecastIssue issue) => Json(node.Node, json =>
    {
        WriteInstant(json, "issued", issue.Issued);
        WriteInstant(json, "expires", issue.Expires);
        WriteInstant(json, "start", issue.Forecast.Start);
        json.WriteNumber("step_seconds", TimeSpan.SecondsPerHour);
        json.WriteString("unit", "kWh");
        json.WriteString("model", node.Model);
        json.WriteString("reconcile", issue.Forecast.Reconciliation);
        if (issue.Forecast.Temporal is { } temporal)
            json.WriteString("temporal", temporal);
        WriteNumbers(json, "forecast", node.Kwh, issue.Decimals);
        WriteNumbers(json, "p10", node.P10, issue.Decimals);
        WriteNumbers(json, "p90", node.P90, issue.Decimals);
        json.WriteStartArray("notes");
        foreach (var note in node.Notes.Concat(issue.Forecast.Notes).Concat(issue.SiteNotes))
            json.WriteStringValue(note);
        json.WriteEndArray();
    });

    public static byte[] Json(string node, Action<Utf8JsonWriter> writeRest)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Readable))
        {
            json.WriteStartObject();
            json.WriteNumber("schema", Schema);
            json.WriteString("node", node);
            writeRest(json);
            json.WriteEndObject();
        }
        return buffer.WrittenSpan.ToArray();
    }

    public static void WriteInstant(Utf8JsonWriter json, string name, DateTimeOffset instant) =>
        json.WriteString(name, instant.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z");

    private static void WriteNumbers(Utf8JsonWriter json, string name, IReadOnlyList<double> values, int decimals)
    {
        json.WriteStartArray(name);
        foreach (var value in values)
            WriteNumber(json, value, decimals);
        json.WriteEndArray();
    }

    private static void WriteNumber(Utf8JsonWriter json, double value, int decimals) =>
        json.WriteRawValue(double.IsFinite(value) ? Format(value, decimals) : "null", skipInputValidation: true);

    // A decimal prints with no exponent and no trailing zeros. Rounding keeps order, so it cannot make a total fall.
    private static string Format(double finite, int decimals) => Math.Abs(finite) < 1e15
        ? ((decimal)(Math.Round(finite, decimals) + 0.0)).ToString(CultureInfo.InvariantCulture)
        : finite.ToString("F0", CultureInfo.InvariantCulture);
}
