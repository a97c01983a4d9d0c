using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>A forecast for programs, to 6 decimals.</summary>
internal static class ForecastWriter
{
    public static void WriteCsv(
        TextWriter writer, IReadOnlyList<NodeForecast> nodes, IEnumerable<DateTimeOffset> starts, TimeZoneInfo zone)
    {
        string[] stamps = [.. starts.Select(start => IsoStamp.Format(start, zone))];
        WriteCsv(writer, nodes, stamps, kwh => CsvCell.Formatted(RoundKwh(kwh), CsvOutput.SixDecimals));
    }

    public static void WriteCsv(TextWriter writer, IReadOnlyList<NodeForecast> nodes, string[] stamps, Func<double, CsvCell> cellOf)
    {
        writer.WriteCsvRow("timestamp", "node", "forecast", "p10", "p90");
        foreach (var node in nodes)
        {
            for (var step = 0; step < stamps.Length; step++)
                writer.WriteCsvRow(stamps[step], node.Node, cellOf(node.Kwh[step]), cellOf(node.P10[step]), cellOf(node.P90[step]));
        }
    }

    /// <summary>Writes an object for each node: its hours, or its sums over <paramref name="blocks"/> if those are given.</summary>
    public static void WriteJson(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone, BlockForecast? blocks, int stepHours)
    {
        JsonOutput.WriteRows(writer, JsonOutput.HtmlEscaping, blocks?.Nodes ?? forecast.Nodes, (json, node) =>
        {
            json.WriteSchema();
            json.WriteString("node", node.Node);
            json.WriteString("start", TimeZoneInfo.ConvertTime(forecast.Start, zone));
            json.WriteNumber("step_seconds", TimeSpan.SecondsPerHour * stepHours);
            if (blocks is not null)
            {
                json.WriteArray("starts", blocks.Starts, json.WriteStringValue);
                json.WriteArray("hours", blocks.Hours, json.WriteNumberValue);
            }
            json.WriteString("unit", "kWh");
            json.WriteString("model", node.Model);
            json.WriteString("reconcile", forecast.Reconciliation);
            if (forecast.Temporal is { } temporal)
                json.WriteString("temporal", temporal);
            WriteValues(json, node, RoundKwh);
            json.WriteTexts("notes", forecast.Notes.Concat(node.Notes));
        });
        writer.Write('\n');
    }

    public static void WriteJson(TextWriter writer, CalendarForecast forecast, CalendarStep step, string[] stamps) =>
        JsonOutput.WriteReport(writer, JsonOutput.MinimalEscaping, json =>
        {
            json.WriteString("step", CalendarStamp.Name(step));
            json.WriteString("reconcile", forecast.Reconciliation);
            json.WriteTexts("timestamps", stamps);
            json.WriteTexts("explanatory", forecast.Explanatory);
            json.WriteTexts("notes", forecast.Notes);
            json.WriteObjects("nodes", forecast.Nodes, node =>
            {
                json.WriteString("node", node.Node);
                json.WriteString("model", node.Model);
                WriteValues(json, node, value => Math.Round(value, JsonOutput.Decimals));
                json.WriteTexts("notes", node.Notes);
            });
        });

    private static void WriteValues(Utf8JsonWriter json, NodeForecast node, Func<double, double> round)
    {
        json.WriteArray("forecast", node.Kwh.Select(round), json.WriteNumberValue);
        json.WriteArray("p10", node.P10.Select(round), json.WriteNumberValue);
        json.WriteArray("p90", node.P90.Select(round), json.WriteNumberValue);
    }

    // Adding zero turns a negative zero into a plain one.
    private static double RoundKwh(double kwh) => Math.Round(kwh, JsonOutput.Decimals) + 0.0;
}
