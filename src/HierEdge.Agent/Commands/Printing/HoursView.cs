using HierEdge.Agent.Hours;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>Prints hours as the canonical table, as aligned columns, or as JSON with their coverage and origin.</summary>
internal static class HoursView
{
    /// <summary>JSON always marks estimated hours. A table does so only on request, because users add its columns up.</summary>
    public static void Write(Terminal terminal, HourlyTable table, TimeZoneInfo zone, OutputFormat format, bool marksEstimated)
    {
        var estimated = format == OutputFormat.Json ? 0 : table.Columns.Select((_, column) => table.Estimated(column).Count(true)).Sum();
        if (!marksEstimated)
            NoteUnmarked(terminal, estimated);
        Write(terminal.Out, estimated > 0 && marksEstimated ? EstimateColumns.Append(table) : table, zone, format);
    }

    /// <summary>In JSON, the hours of a table appear as they would after an import.</summary>
    public static void Write(TextWriter writer, HourlyTable table, TimeZoneInfo zone, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            TableWriter.WriteCsv(writer, table, zone);
        else if (format == OutputFormat.Table)
            WriteColumns(writer, table, zone);
        else
            WriteJson(writer, table.Columns.Select((node, column) => (node, HoursOf(table, column))), zone);
    }

    public static void NoteUnmarked(Terminal terminal, long estimatedHours)
    {
        if (estimatedHours > 0)
        {
            terminal.Note($"{estimatedHours} hour(s) are estimated, and this table does not mark them. "
                + "If you will import it or forecast from it, add --mark-estimated.");
        }
    }

    private static List<StoredHour> HoursOf(HourlyTable table, int column) => [.. Enumerable.Range(0, table.Hours)
        .Select(hour => StoredHour.Imported(
            table.Start.AddHours(hour), table[column][hour], isEstimated: table.Estimated(column) is [_, ..] marks && marks[hour]))
        .Where(hour => !double.IsNaN(hour.Kwh))];

    // An imported value is printed exactly. A counted value is rounded, to hide the rounding errors of its many additions.
    public static double Kwh(StoredHour hour) => hour.Origin.IsImported() ? hour.Kwh : Math.Round(hour.Kwh, 9);

    private static void WriteColumns(TextWriter writer, HourlyTable hours, TimeZoneInfo zone)
    {
        var table = new TextTable([TextTable.Text("timestamp"), .. hours.Columns.Select(TextTable.Number)]);
        for (var hour = 0; hour < hours.Hours; hour++)
        {
            var cells = hours.Columns.Select((_, column) => hours[column][hour])
                .Select(kwh => Figures.Number(double.IsNaN(kwh) ? null : kwh, "0.000"));
            table.Add([IsoStamp.Format(hours.Start.AddHours(hour), zone), .. cells]);
        }
        table.Write(writer);
    }

    public static void WriteJson(TextWriter writer, IEnumerable<(string Node, List<StoredHour> Hours)> series, TimeZoneInfo zone)
    {
        var rows = series.SelectMany(each => each.Hours.Select(hour => (each.Node, Hour: hour)));
        writer.Write("""{"schema":1,"unit":"kWh","hours":""");
        JsonOutput.WriteRows(writer, JsonOutput.MinimalEscaping, rows, (json, row) =>
        {
            json.WriteString("node", row.Node);
            json.WriteString("start", IsoStamp.Format(row.Hour.Start, zone));
            json.WriteNumber("kwh", Kwh(row.Hour));
            json.WriteFormatted("coverage", row.Hour.Coverage, "0.####");
            json.WriteString("origin", PublicJson.Name(row.Hour.Origin));
            json.WriteBoolean("suspect", row.Hour.IsSuspect);
        });
        writer.Write("}\n");
    }
}
