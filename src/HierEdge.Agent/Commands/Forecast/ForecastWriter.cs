using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>Forecasts for programs, in kWh to 6 decimals.</summary>
internal static class ForecastWriter
{
    private const int Decimals = 6;
    private const int LongestNumber = 320;

    public static void WriteCsv(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone) =>
        WriteCsv(writer, forecast.Nodes, Enumerable.Range(0, forecast.Hours).Select(hour => forecast.Start.AddHours(hour)), zone);

    public static void WriteCsv(TextWriter writer, BlockForecast blocks, TimeZoneInfo zone) =>
        WriteCsv(writer, blocks.Nodes, blocks.Starts, zone);

    public static void WriteJson(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone) =>
        WriteJson(writer, forecast, zone, step: null);

    private static void WriteCsv(
        TextWriter writer, IReadOnlyList<NodeForecast> nodes, IEnumerable<DateTimeOffset> starts, TimeZoneInfo zone)
    {
        string[] stamps = [.. starts.Select(start => IsoStamp.Format(start, zone))];
        Span<char> buffer = stackalloc char[LongestNumber];
        writer.Write("timestamp,node,forecast,p10,p90\n");
        foreach (var node in nodes)
        {
            var name = $",{CsvText.Escape(node.Node)}";
            IReadOnlyList<double>[] columns = [node.Kwh, node.P10, node.P90];
            for (var hour = 0; hour < stamps.Length; hour++)
            {
                writer.Write(stamps[hour]);
                writer.Write(name);
                foreach (var column in columns)
                {
                    writer.Write(',');
                    writer.Write(Format(column[hour], buffer));
                }
                writer.Write('\n');
            }
        }
    }

    /// <summary>An array with one object per node, each on its own line.</summary>
    public static void WriteJson(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone, (BlockForecast Blocks, int Hours)? step)
    {
        var line = new ArrayBufferWriter<byte>();
        var anyScript = new JsonWriterOptions { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) };
        using var json = new Utf8JsonWriter(line, anyScript);
        writer.Write('[');
        for (var index = 0; index < forecast.Nodes.Count; index++)
        {
            line.ResetWrittenCount();
            json.Reset();
            WriteNode(json, forecast, (step?.Blocks.Nodes ?? forecast.Nodes)[index], zone, step);
            json.Flush();
            writer.Write(index == 0 ? "\n" : ",\n");
            writer.Write(Encoding.UTF8.GetString(line.WrittenSpan));
        }
        writer.Write("\n]\n");
    }

    private static void WriteNode(
        Utf8JsonWriter json, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone, (BlockForecast Blocks, int Hours)? step)
    {
        json.WriteStartObject();
        json.WriteNumber("schema", 1);
        json.WriteString("node", node.Node);
        json.WriteString("start", TimeZoneInfo.ConvertTime(forecast.Start, zone));
        json.WriteNumber("step_seconds", TimeSpan.SecondsPerHour * (step?.Hours ?? 1));
        if (step is var (blocks, _))
        {
            json.WriteStartArray("starts");
            foreach (var start in blocks.Starts)
                json.WriteStringValue(start);
            json.WriteEndArray();
            WriteValues(json, "hours", [.. blocks.Hours.Select(hours => (double)hours)]);
        }
        json.WriteString("unit", "kWh");
        json.WriteString("model", node.Model);
        json.WriteString("reconcile", forecast.Reconciliation);
        if (forecast.Temporal is { } temporal)
            json.WriteString("temporal", temporal);
        WriteValues(json, "forecast", node.Kwh);
        WriteValues(json, "p10", node.P10);
        WriteValues(json, "p90", node.P90);
        json.WriteStartArray("notes");
        foreach (var note in forecast.Notes.Concat(node.Notes))
            json.WriteStringValue(note);
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteValues(Utf8JsonWriter json, string name, IReadOnlyList<double> kwh)
    {
        json.WriteStartArray(name);
        foreach (var value in kwh)
            json.WriteNumberValue(Round(value));
        json.WriteEndArray();
    }

    private static Span<char> Format(double kwh, Span<char> buffer)
    {
        // A decimal prints several times faster than a double, and holds 15 digits of it.
        var rounded = Round(kwh);
        _ = Math.Abs(rounded) < 1e9
            ? ((decimal)rounded).TryFormat(buffer, out var length, "F6", CultureInfo.InvariantCulture)
            : rounded.TryFormat(buffer, out length, "F6", CultureInfo.InvariantCulture);
        return buffer[..length];
    }

    // Adding zero turns a negative zero into a plain one.
    private static double Round(double kwh) => Math.Round(kwh, Decimals) + 0.0;
}
