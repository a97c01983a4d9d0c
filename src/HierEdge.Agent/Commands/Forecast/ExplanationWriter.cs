using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>How one node's forecast came about, for programs. Nothing is folded.</summary>
internal static class ExplanationWriter
{
    private const int Decimals = 6;

    public static void WriteCsv(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone)
    {
        void Row(string kind, string name = "", string weightCells = ",,", string runCells = ",", string detail = "") =>
            writer.Write($"{CsvText.Escape(node.Node)},{kind},{name},{weightCells},{runCells},{CsvText.Escape(detail)}\n");

        writer.Write("node,kind,name,first_hour,last_hour,weight,start,hours,detail\n");
        Row("model", node.Model, runCells: $"{IsoStamp.Format(forecast.Start, zone)},{forecast.Hours}");
        Row("reconcile", forecast.Reconciliation, detail: ExplanationView.Reconciled(forecast, node));
        foreach (var note in forecast.Notes.Concat(node.Notes))
            Row("note", detail: note);
        foreach (var member in node.Explanation?.Members ?? [])
        {
            var weight = member.Weight.ToString($"F{Decimals}", CultureInfo.InvariantCulture);
            Row(KindOf(member), member.Member, $"{member.FirstHour},{member.LastHour},{weight}");
        }
        foreach (var run in node.Explanation?.Treatments ?? [])
            Row(run.Kind, runCells: $"{IsoStamp.Format(run.Start, zone)},{run.Hours}", detail: run.Detail);
    }

    public static void WriteJson(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) });
        json.WriteStartObject();
        json.WriteString("node", node.Node);
        json.WriteString("start", IsoStamp.Format(forecast.Start, zone));
        json.WriteString("model", node.Model);
        json.WriteString("reconcile", forecast.Reconciliation);
        WriteObjects(json, "members", node.Explanation?.Members ?? [], member =>
        {
            json.WriteString("kind", KindOf(member));
            json.WriteString("name", member.Member);
            json.WriteNumber("first_hour", member.FirstHour);
            json.WriteNumber("last_hour", member.LastHour);
            json.WriteNumber("weight", Math.Round(member.Weight, Decimals));
        });
        WriteObjects(json, "treatments", node.Explanation?.Treatments ?? [], run =>
        {
            json.WriteString("kind", run.Kind);
            json.WriteString("start", IsoStamp.Format(run.Start, zone));
            json.WriteNumber("hours", run.Hours);
            json.WriteString("detail", run.Detail);
        });
        json.WriteStartArray("notes");
        foreach (var note in forecast.Notes.Concat(node.Notes))
            json.WriteStringValue(note);
        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        writer.Write($"{Encoding.UTF8.GetString(bytes.WrittenSpan)}\n");
    }

    private static string KindOf(MemberWeight member) => member.IsCorrection ? "correction" : "forecast";

    private static void WriteObjects<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }
}
