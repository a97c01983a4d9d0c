using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Agent.Commands.Files;

/// <summary>Prints reconciled forecasts. CSV and JSON are not rounded, so that the nodes still add up exactly.</summary>
internal static class ReconcileView
{
    public static void Write(TextWriter writer, ReconciledForecast result, TimeZoneInfo zone, OutputFormat format)
    {
        if (format == OutputFormat.Json)
            WriteJson(writer, result, zone);
        else
            HoursView.Write(writer, result.Table, zone, format);
    }

    /// <summary>Writes an object for each node, with the field names of a forecast.</summary>
    private static void WriteJson(TextWriter writer, ReconciledForecast result, TimeZoneInfo zone)
    {
        var table = result.Table;
        JsonOutput.WriteRows(writer, JsonOutput.MinimalEscaping, table.Columns.Index(), (json, column) =>
        {
            json.WriteSchema();
            json.WriteString("node", column.Item);
            json.WriteString("start", IsoStamp.Format(table.Start, zone));
            json.WriteNumber("step_seconds", TimeSpan.SecondsPerHour);
            json.WriteString("unit", "kWh");
            json.WriteString("reconcile", result.Method);
            json.WriteArray("forecast", table[column.Index].ToArray(), json.WriteNumberValue);
            json.WriteTexts("notes", result.Notes);
        });
        writer.Write('\n');
    }
}
