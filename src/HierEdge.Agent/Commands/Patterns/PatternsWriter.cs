using System.Buffers;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Commands.Backtest;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Patterns;

namespace HierEdge.Agent.Commands.Patterns;

/// <summary>Load patterns for programs, to 6 decimals.</summary>
internal static class PatternsWriter
{
    private const int Decimals = 6;

    public static void WriteCsv(TextWriter writer, LoadPatterns patterns)
    {
        void WriteRow(PatternMeter meter, int? group) => writer.Write(FormattableString.Invariant(
            $"{CsvText.Escape(meter.Node)},{group},{meter.EnergyShare:0.######},{meter.Correlation:0.######},{meter.Reason}\n"));

        writer.Write("node,group,energy_share,correlation,reason\n");
        foreach (var (index, group) in patterns.Groups.Index())
        {
            foreach (var member in group.Members)
                WriteRow(member, index + 1);
        }
        foreach (var meter in patterns.Ungrouped)
            WriteRow(meter, group: null);
    }

    public static void WriteJson(TextWriter writer, LoadPatterns patterns)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        json.WriteNumber("schema", 1);
        BacktestWriter.WriteArray(json, "groups", patterns.Groups.Index(), each =>
        {
            json.WriteStartObject();
            json.WriteNumber("group", each.Index + 1);
            BacktestWriter.WriteNumber(json, "energy_share", each.Item.EnergyShare);
            BacktestWriter.WriteArray(json, "week_kwh", each.Item.WeekKwh, kwh => json.WriteNumberValue(Math.Round(kwh, Decimals)));
            BacktestWriter.WriteArray(json, "members", each.Item.Members, member => WriteMeter(json, member));
            json.WriteEndObject();
        });
        BacktestWriter.WriteArray(json, "ungrouped", patterns.Ungrouped, meter => WriteMeter(json, meter));
        BacktestWriter.WriteArray(json, "notes", patterns.Notes, note => json.WriteStringValue(note));
        json.WriteEndObject();
        json.Flush();
        writer.Write($"{Encoding.UTF8.GetString(buffer.WrittenSpan)}\n");
    }

    private static void WriteMeter(Utf8JsonWriter json, PatternMeter meter)
    {
        json.WriteStartObject();
        json.WriteString("node", meter.Node);
        BacktestWriter.WriteNumber(json, "energy_share", meter.EnergyShare);
        BacktestWriter.WriteNumber(json, "correlation", meter.Correlation);
        json.WriteString("reason", meter.Reason);
        json.WriteEndObject();
    }
}
