using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Status;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>The bytes of each payload: one line of UTF-8, with finite numbers that have no exponent.</summary>
internal static class Payloads
{
    private const int Decimals = 6;
    private const int Schema = 1;

    /// <summary>Enough decimals for children to add up to their parent within 0.00001 kWh, however many they are.</summary>
    public static int DecimalsFor(Hierarchy tree) => Enumerable.Range(0, tree.Count).Max(node => tree.ChildrenOf(node).Count) switch
    {
        < 20 => Decimals,
        < 200 => Decimals + 1,
        < 2000 => Decimals + 2,
        _ => Decimals + 3,
    };

    public static byte[] Number(double finite) => Encoding.UTF8.GetBytes(Format(finite, Decimals));

    public static byte[] Hourly(string node, StoredHour hour) => Json(node, json =>
    {
        WriteInstant(json, "start", hour.Start);
        json.WritePropertyName("kwh");
        WriteNumber(json, hour.Kwh, Decimals);
        json.WritePropertyName("coverage");
        WriteNumber(json, hour.Coverage, Decimals);
        json.WriteString("origin", PublicJson.Name(hour.Origin));
        MarkIf(json, hour.Origin == Origin.Simulated);
    });

    public static byte[] Forecast(NodeForecast node, IssuedForecast issue, DateTimeOffset expires, int decimals) => Json(node.Node, json =>
    {
        WriteInstant(json, "issued", issue.Issued);
        WriteInstant(json, "expires", expires);
        WriteInstant(json, "start", issue.Forecast.Start);
        json.WriteNumber("step_seconds", TimeSpan.SecondsPerHour);
        json.WriteString("unit", "kWh");
        json.WriteString("model", node.Model);
        json.WriteString("reconcile", issue.Forecast.Reconciliation);
        if (issue.Forecast.Temporal is { } temporal)
            json.WriteString("temporal", temporal);
        MarkIf(json, issue.SimulatedNodes.Contains(node.Node));
        WriteNumbers(json, "forecast", node.Kwh, decimals);
        WriteNumbers(json, "p10", node.P10, decimals);
        WriteNumbers(json, "p90", node.P90, decimals);
        json.WriteStartArray("notes");
        foreach (var note in issue.NotesOf(node))
            json.WriteStringValue(note);
        json.WriteEndArray();
    });

    public static byte[] Alert(AlertState state, bool isSimulated = false) => Json(state.Alert.Node, json =>
    {
        json.WriteString("kind", state.Alert.Kind.Name());
        json.WriteBoolean("active", !state.IsCleared);
        WriteInstant(json, "since", state.Alert.Since);
        json.WritePropertyName("expected");
        WriteNumber(json, state.Alert.Expected ?? double.NaN, Decimals);
        json.WritePropertyName("observed");
        WriteNumber(json, state.Alert.Observed ?? double.NaN, Decimals);
        json.WriteString("message", state.Alert.Message);
        MarkIf(json, isSimulated);
    });

    private static byte[] Json(string node, Action<Utf8JsonWriter> writeRest)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, PublicJson.Unescaped))
        {
            json.WriteStartObject();
            json.WriteNumber("schema", Schema);
            json.WriteString("node", node);
            writeRest(json);
            json.WriteEndObject();
        }
        return buffer.WrittenSpan.ToArray();
    }

    private static void MarkIf(Utf8JsonWriter json, bool isSimulated)
    {
        if (isSimulated)
            json.WriteBoolean("simulated", true);
    }

    private static void WriteInstant(Utf8JsonWriter json, string name, DateTimeOffset instant) =>
        json.WriteString(name, PublicJson.Stamp(instant));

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
