using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Maintenance;

/// <summary>Prints the stored series. The first and last hours are named by their starts, in local time.</summary>
internal static class SeriesView
{
    public static string Describe(SeriesSummary series, Site site) => series.Hours == 0
        ? "no hours"
        : $"{series.Hours} hour(s) with {series.Kwh:0.000} kWh, from {Stamp(series.First, site)} to {Stamp(series.Last, site)}";

    public static void Write(TextWriter writer, List<SeriesSummary> all, Site site, OutputFormat format)
    {
        var meters = site.Meters.Select(meter => meter.Node).ToHashSet();
        switch (format)
        {
            case OutputFormat.Json:
                JsonOutput.WriteReport(writer, JsonOutput.MinimalEscaping, json => json.WriteObjects("series", all, series =>
                {
                    json.WriteString("name", series.Name);
                    json.WriteString("first", Stamp(series.First, site));
                    json.WriteString("last", Stamp(series.Last, site));
                    json.WriteNumber("hours", series.Hours);
                    json.WriteFigure("kwh", series.Kwh);
                    json.WriteBoolean("in_site_file", meters.Contains(series.Name));
                }));
                break;
            case OutputFormat.Csv:
                writer.WriteCsvRow("name", "first", "last", "hours", "kwh", "in_site_file");
                foreach (var (name, first, last, hours, kwh) in all)
                    writer.WriteCsvRow(name, Stamp(first, site), Stamp(last, site), hours, kwh, meters.Contains(name) ? "true" : "false");
                break;
            default:
                var table = new TextTable(
                    TextTable.Text("series"), TextTable.Text("first hour"), TextTable.Text("last hour"),
                    TextTable.Number("hours"), TextTable.Number("kWh"), TextTable.Text("in site file"));
                string Local(DateTimeOffset? hour) => hour is { } start ? Figures.LocalTime(start, site.TimeZone, "yyyy-MM-dd HH:mm") : "-";
                foreach (var (name, first, last, hours, kwh) in all)
                    table.Add(name, Local(first), Local(last), $"{hours}", $"{kwh:0.000}", meters.Contains(name) ? "yes" : "no");
                table.Write(writer);
                break;
        }
    }

    private static string? Stamp(DateTimeOffset? hour, Site site) => hour is { } start ? IsoStamp.Format(start, site.TimeZone) : null;
}
