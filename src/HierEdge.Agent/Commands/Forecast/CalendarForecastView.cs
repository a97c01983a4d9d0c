using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>A forecast of days, months or years, in the unit of its history.</summary>
internal static class CalendarForecastView
{
    private const int StepsPerTable = 7;

    public static void Write(TextWriter writer, CalendarForecast forecast, CalendarStep step, OutputFormat format)
    {
        string[] stamps = [.. forecast.Dates.Select(date => CalendarStamp.Format(date, step))];
        if (format == OutputFormat.Csv)
            WriteCsv(writer, forecast, stamps);
        else if (format == OutputFormat.Json)
            WriteJson(writer, forecast, step, stamps);
        else
            WriteTables(writer, forecast, step, stamps);
    }

    private static void WriteTables(TextWriter writer, CalendarForecast forecast, CalendarStep step, string[] stamps)
    {
        var model = forecast.Nodes.CountBy(node => node.Model).MaxBy(each => each.Value).Key;
        var length = CalendarStamp.InWords(stamps.Length, step);
        writer.WriteLine($"{length} from {stamps[0]}, model {model}, reconcile {forecast.Reconciliation}");
        foreach (var chunk in Enumerable.Range(0, stamps.Length).Chunk(StepsPerTable))
        {
            var table = new TextTable([TextTable.Text("node"), .. chunk.Select(row => TextTable.Number(stamps[row]))]);
            foreach (var node in forecast.Nodes)
                table.Add([node.Node, .. chunk.Select(row => ForecastView.Amount(node.Kwh[row]))]);
            writer.WriteLine();
            table.Write(writer);
        }
    }

    private static void WriteCsv(TextWriter writer, CalendarForecast forecast, string[] stamps)
    {
        writer.Write("timestamp,node,forecast,p10,p90\n");
        foreach (var node in forecast.Nodes)
        {
            foreach (var (row, stamp) in stamps.Index())
            {
                writer.Write(string.Create(
                    CultureInfo.InvariantCulture,
                    $"{stamp},{CsvText.Escape(node.Node)},{node.Kwh[row]:0.######},{node.P10[row]:0.######},{node.P90[row]:0.######}\n"));
            }
        }
    }

    private static void WriteJson(TextWriter writer, CalendarForecast forecast, CalendarStep step, string[] stamps) =>
        JsonReport.Write(writer, json =>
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
                json.WriteFigures("forecast", node.Kwh);
                json.WriteFigures("p10", node.P10);
                json.WriteFigures("p90", node.P90);
                json.WriteTexts("notes", node.Notes);
            });
        });
}
