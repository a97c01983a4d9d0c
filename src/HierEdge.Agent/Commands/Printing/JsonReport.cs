using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>A result as one indented JSON object, with figures to 6 decimals.</summary>
internal static class JsonReport
{
    private const int Decimals = 6;

    public static void Write(TextWriter writer, Action<Utf8JsonWriter> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        json.WriteNumber("schema", 1);
        writeFields(json);
        json.WriteEndObject();
        json.Flush();
        writer.Write($"{Encoding.UTF8.GetString(buffer.WrittenSpan)}\n");
    }

    public static void WriteFigure(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
            json.WriteNumber(name, Math.Round(number, Decimals));
        else
            json.WriteNull(name);
    }

    public static void WriteFigures(this Utf8JsonWriter json, string name, IEnumerable<double> values) =>
        WriteArray(json, name, values, value => json.WriteNumberValue(Math.Round(value, Decimals)));

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) =>
        WriteArray(json, name, texts, text => json.WriteStringValue(text));

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields) =>
        WriteArray(json, name, items, item =>
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        });

    private static void WriteArray<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            write(item);
        json.WriteEndArray();
    }
}
