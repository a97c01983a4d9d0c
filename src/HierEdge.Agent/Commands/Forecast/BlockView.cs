using System.CommandLine;
using System.Globalization;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>A forecast in blocks of the local day, for <c>--step</c>.</summary>
internal static class BlockView
{
    private const int BlocksPerTable = 8;

    private static readonly string[] Steps = ["1", "2", "3", "4", "6", "8", "12", "24", "day"];

    public static Option<string?> StepOption() =>
        CommonOptions.Choice("--step", "Print sums over blocks of this many hours, from local midnight", Steps);

    public static void Write(Terminal terminal, HierarchyForecast forecast, string step, TimeZoneInfo zone, OutputFormat format)
    {
        var blockHours = step == "day" ? 24 : int.Parse(step, CultureInfo.InvariantCulture);
        var blocks = forecast.InBlocks(blockHours, zone);
        foreach (var block in new[] { 0, blocks.Starts.Count - 1 }.Distinct().Where(block => blocks.Hours[block] < blockHours))
        {
            var start = IsoStamp.Format(blocks.Starts[block], zone);
            terminal.Note($"The block from {start} has only {blocks.Hours[block]} of {blockHours} hours.");
        }

        if (format == OutputFormat.Csv)
            ForecastWriter.WriteCsv(terminal.Out, blocks, zone);
        else if (format == OutputFormat.Json)
            ForecastWriter.WriteJson(terminal.Out, forecast, zone, (blocks, blockHours));
        else
            WriteTables(terminal.Out, blocks, blockHours == 24 ? "ddd dd MMM" : forecast.Hours > 168 ? "dd MMM HH:mm" : "ddd HH:mm");
    }

    private static void WriteTables(TextWriter writer, BlockForecast blocks, string titleFormat)
    {
        foreach (var chunk in Enumerable.Range(0, blocks.Starts.Count).Chunk(BlocksPerTable))
        {
            var titles = chunk.Select(block => TextTable.Number(blocks.Starts[block].ToString(titleFormat, CultureInfo.InvariantCulture)));
            var table = new TextTable([TextTable.Text("kWh"), .. titles]);
            foreach (var node in blocks.Nodes)
                table.Add([node.Node, .. chunk.Select(block => ForecastView.Amount(node.Kwh[block]))]);
            if (chunk[0] > 0)
                writer.WriteLine();
            table.Write(writer);
        }
    }
}
