using System.Text.Encodings.Web;
using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Patterns;

namespace HierEdge.Agent.Commands.Patterns;

/// <summary>Load patterns for programs, to 6 decimals.</summary>
internal static class PatternsWriter
{
    public static void WriteCsv(TextWriter writer, LoadPatterns patterns)
    {
        void WriteRow(PatternMeter meter, int? group) =>
            writer.WriteCsvRow(meter.Node, group, meter.EnergyShare, meter.Correlation, meter.Reason);

        writer.WriteCsvRow("node", "group", "energy_share", "correlation", "reason");
        foreach (var (index, group) in patterns.Groups.Index())
        {
            foreach (var member in group.Members)
                WriteRow(member, index + 1);
        }
        foreach (var meter in patterns.Ungrouped)
            WriteRow(meter, group: null);
    }

    public static void WriteJson(TextWriter writer, LoadPatterns patterns) =>
        JsonOutput.WriteReport(writer, JavaScriptEncoder.Default, json =>
        {
            json.WriteObjects("groups", patterns.Groups.Index(), group =>
            {
                json.WriteNumber("group", group.Index + 1);
                json.WriteFigure("energy_share", group.Item.EnergyShare);
                json.WriteFigures("week_kwh", group.Item.WeekKwh);
                json.WriteObjects("members", group.Item.Members, member => WriteMeter(json, member));
            });
            json.WriteObjects("ungrouped", patterns.Ungrouped, meter => WriteMeter(json, meter));
            json.WriteTexts("notes", patterns.Notes);
        });

    private static void WriteMeter(Utf8JsonWriter json, PatternMeter meter)
    {
        json.WriteString("node", meter.Node);
        json.WriteFigure("energy_share", meter.EnergyShare);
        json.WriteFigure("correlation", meter.Correlation);
        json.WriteString("reason", meter.Reason);
    }
}
