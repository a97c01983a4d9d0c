using System.Buffers;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>A whole response, so that a slow client never holds up the store.</summary>
internal sealed record HttpReply(int Status, string ContentType, ReadOnlyMemory<byte> Body)
{
    public const string JsonType = "application/json; charset=utf-8";

    public static HttpReply Text(int status, string text, string type = "text/plain; charset=utf-8") =>
        new(status, type, Encoding.UTF8.GetBytes(text));

    public static HttpReply Error(int status, string message) =>
        Object(json => json.WriteString("error", message)) with { Status = status };

    public static HttpReply Object(Action<Utf8JsonWriter> writeFields) => Json(json =>
    {
        json.WriteStartObject();
        writeFields(json);
        json.WriteEndObject();
    });

    public static HttpReply Json(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
            write(json);
        return new HttpReply(200, JsonType, buffer.WrittenMemory);
    }
}

internal static class JsonFields
{
    public static void WriteInstant(this Utf8JsonWriter json, string name, DateTimeOffset? instant) =>
        json.WriteString(name, instant is { } known ? PublicJson.Stamp(known) : null);

    /// <summary>Six decimals, or null for what is not known.</summary>
    public static void WriteFigure(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, Math.Round(number, 6) + 0.0);
        else
            json.WriteNull(name);
    }

    /// <summary>An array of flat objects, which is what Grafana's Infinity source turns into a table.</summary>
    public static void WriteRows<T>(this Utf8JsonWriter json, IEnumerable<T> rows, Action<T> writeFields)
    {
        json.WriteStartArray();
        foreach (var row in rows)
        {
            json.WriteStartObject();
            writeFields(row);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }
}
