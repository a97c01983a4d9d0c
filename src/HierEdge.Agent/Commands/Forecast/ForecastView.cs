using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>Prints a forecast in any format. Its steps are hours, blocks of hours, or days, months or years.</summary>
internal static class ForecastView
{
    private const int MaxBlockColumns = 8;
    private const int MaxDateColumns = 7;

    public static void Write(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone, OutputFormat format = OutputFormat.Table)
    {
        var starts = Enumerable.Range(0, forecast.Hours).Select(hour => forecast.Start.AddHours(hour));
        if (format == OutputFormat.Csv)
            ForecastWriter.WriteCsv(writer, forecast.Nodes, starts, zone);
        else if (format == OutputFormat.Json)
            ForecastWriter.WriteJson(writer, forecast, zone, blocks: null, stepHours: 1);
        else
            ForecastTreeView.Write(writer, forecast, zone);
    }

    public static void WriteBlocks(Terminal terminal, HierarchyForecast forecast, int blockHours, TimeZoneInfo zone, OutputFormat format)
    {
        var blocks = forecast.InBlocks(blockHours, zone);
        foreach (var block in new[] { 0, blocks.Starts.Count - 1 }.Distinct().Where(block => blocks.Hours[block] < blockHours))
        {
            var start = IsoStamp.Format(blocks.Starts[block], zone);
            terminal.Note($"The block from {start} has only {blocks.Hours[block]} of {blockHours} hours.");
        }

        if (format == OutputFormat.Csv)
        {
            ForecastWriter.WriteCsv(terminal.Out, blocks.Nodes, blocks.Starts, zone);
        }
        else if (format == OutputFormat.Json)
        {
            ForecastWriter.WriteJson(terminal.Out, forecast, zone, blocks, blockHours);
        }
        else
        {
            var titleFormat = blockHours == TimeSpan.HoursPerDay ? "ddd dd MMM" : ForecastTreeView.HourFormat(forecast.Hours);
            string[] titles = [.. blocks.Starts.Select(start => start.ToString(titleFormat, CultureInfo.InvariantCulture))];
            WriteStepTables(terminal.Out, "kWh", blocks.Nodes, titles, MaxBlockColumns);
        }
    }

    /// <summary>The values are in the unit of the history, which need not be kWh.</summary>
    public static void Write(TextWriter writer, CalendarForecast forecast, CalendarStep step, OutputFormat format)
    {
        string[] stamps = [.. forecast.Dates.Select(date => CalendarStamp.Format(date, step))];
        if (format == OutputFormat.Csv)
        {
            ForecastWriter.WriteCsv(writer, forecast.Nodes, stamps, value => value);
        }
        else if (format == OutputFormat.Json)
        {
            ForecastWriter.WriteJson(writer, forecast, step, stamps);
        }
        else
        {
            var model = forecast.Nodes.CountBy(node => node.Model).MaxBy(each => each.Value).Key;
            var length = CalendarStamp.InWords(stamps.Length, step);
            writer.WriteLine($"{length} from {stamps[0]}, model {model}, reconcile {forecast.Reconciliation}");
            writer.WriteLine();
            WriteStepTables(writer, "node", forecast.Nodes, stamps, MaxDateColumns);
        }
    }

    /// <summary>Writes a row for each node and a column for each step, in as many tables as the steps need.</summary>
    private static void WriteStepTables(
        TextWriter writer, string corner, IReadOnlyList<NodeForecast> nodes, string[] titles, int maxColumns)
    {
        foreach (var steps in Enumerable.Range(0, titles.Length).Chunk(maxColumns))
        {
            var table = new TextTable([TextTable.Text(corner), .. steps.Select(step => TextTable.Number(titles[step]))]);
            foreach (var node in nodes)
                table.Add([node.Node, .. steps.Select(step => Figures.Amount(node.Kwh[step]))]);
            if (steps[0] > 0)
                writer.WriteLine();
            table.Write(writer);
        }
    }
}
