using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>The JSON that verbs print: one indented report, or one object on each line. Figures have 6 decimals.</summary>
internal static class JsonOutput
{
    public const int Decimals = 6;

    /// <summary>Escapes only what JSON itself requires.</summary>
    public static JavaScriptEncoder MinimalEscaping => JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    /// <summary>Also escapes the signs that have a meaning in HTML, and keeps the letters of every script.</summary>
    public static JavaScriptEncoder HtmlEscaping => JavaScriptEncoder.Create(UnicodeRanges.All);

    /// <summary>Writes one indented object, which starts with its schema number.</summary>
    public static void WriteReport(TextWriter writer, JavaScriptEncoder escaping, Action<Utf8JsonWriter> writeFields)
    {
        WriteObject(writer, new JsonWriterOptions { Indented = true, Encoder = escaping }, json =>
        {
            json.WriteSchema();
            writeFields(json);
        });
        writer.Write('\n');
    }

    /// <summary>Writes one object as one line.</summary>
    public static void WriteLine(TextWriter writer, JavaScriptEncoder escaping, Action<Utf8JsonWriter> writeFields)
    {
        WriteObject(writer, new JsonWriterOptions { Encoder = escaping }, writeFields);
        writer.Write('\n');
    }

    /// <summary>Writes an array with one object on each line. No line end follows the closing bracket.</summary>
    public static void WriteRows<T>(
        TextWriter writer, JavaScriptEncoder escaping, IEnumerable<T> rows, Action<Utf8JsonWriter, T> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Encoder = escaping });
        writer.Write('[');
        foreach (var (index, row) in rows.Index())
        {
            writer.Write(index == 0 ? "\n" : ",\n");
            json.WriteStartObject();
            writeFields(json, row);
            EndObject(writer, json, buffer);
        }
        writer.Write("\n]");
    }

    public static void WriteSchema(this Utf8JsonWriter json) => json.WriteNumber("schema", 1);

    public static void WriteFigure(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
            json.WriteNumber(name, Math.Round(number, Decimals));
        else
            json.WriteNull(name);
    }

    /// <summary>Writes a number in a format of its own, such as <c>0.000</c>.</summary>
    public static void WriteFormatted(this Utf8JsonWriter json, string name, double? value, string format)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value?.ToString(format, CultureInfo.InvariantCulture) ?? "null");
    }

    public static void WriteFigures(this Utf8JsonWriter json, string name, IEnumerable<double> values) =>
        json.WriteArray(name, values, value => json.WriteNumberValue(Math.Round(value, Decimals)));

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) =>
        json.WriteArray(name, texts, text => json.WriteStringValue(text));

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields) =>
        json.WriteArray(name, items, item =>
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        });

    public static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeItem)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            writeItem(item);
        json.WriteEndArray();
    }

    private static void WriteObject(TextWriter writer, JsonWriterOptions options, Action<Utf8JsonWriter> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, options);
        json.WriteStartObject();
        writeFields(json);
        EndObject(writer, json, buffer);
    }

    /// <summary>Closes the object, prints it, and leaves the buffer ready for the next one.</summary>
    private static void EndObject(TextWriter writer, Utf8JsonWriter json, ArrayBufferWriter<byte> buffer)
    {
        json.WriteEndObject();
        json.Flush();
        writer.Write(Encoding.UTF8.GetString(buffer.WrittenSpan));
        buffer.ResetWrittenCount();
        json.Reset();
    }
}
