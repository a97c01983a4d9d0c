using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Agent.Commands.Files;

internal static class ReconciledWriter
{
    /// <summary>An array with one object per node, each on its own line, with the field names of a forecast.</summary>
    public static void WriteJson(TextWriter writer, ReconciledForecast result, TimeZoneInfo zone)
    {
        var table = result.Table;
        var shared = $"\"start\":\"{IsoStamp.Format(table.Start, zone)}\",\"step_seconds\":{TimeSpan.SecondsPerHour},"
            + $"\"unit\":\"kWh\",\"reconcile\":{Quote(result.Method)}";
        var notes = string.Join(',', result.Notes.Select(Quote));
        writer.Write('[');
        for (var column = 0; column < table.Columns.Count; column++)
        {
            var kwh = string.Join(',', table[column].ToArray().Select(value => value.ToString("R", CultureInfo.InvariantCulture)));
            writer.Write(column == 0 ? "\n" : ",\n");
            writer.Write($$"""{"schema":1,"node":{{Quote(table.Columns[column])}},{{shared}},"forecast":[{{kwh}}],"notes":[{{notes}}]}""");
        }
        writer.Write("\n]\n");
    }

    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
