using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>Stored hours as the canonical table, as aligned columns, or as JSON with coverage and origin.</summary>
internal static class ExportView
{
    public static void Write(
        TextWriter writer, List<(string Node, List<StoredHour> Hours)> series, TimeZoneInfo zone, OutputFormat format)
    {
        if (format == OutputFormat.Json)
            WriteJson(writer, series, zone);
        else if (format == OutputFormat.Csv)
            TableWriter.WriteCsv(writer, ToTable(series), zone);
        else
            WriteColumns(writer, ToTable(series), zone);
    }

    /// <summary>A table that is not from the store, as it would be once imported.</summary>
    public static void WriteTable(TextWriter writer, HourlyTable table, TimeZoneInfo zone, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            TableWriter.WriteCsv(writer, table, zone);
        else if (format == OutputFormat.Table)
            WriteColumns(writer, table, zone);
        else
            WriteJson(writer, table.Columns.Select((node, column) => (node, HoursOf(table, column))), zone);
    }

    private static List<StoredHour> HoursOf(HourlyTable table, int column) => [.. Enumerable.Range(0, table.Hours)
        .Select(hour => new StoredHour(table.Start.AddHours(hour), table[column][hour], Coverage: 1, Origin.Imported))
        .Where(hour => !double.IsNaN(hour.Kwh))];

    private static HourlyTable ToTable(List<(string Node, List<StoredHour> Hours)> series)
    {
        var filled = series.Select(each => each.Hours).Where(hours => hours.Count > 0).ToList();
        var start = filled.Count == 0 ? DateTimeOffset.UnixEpoch : filled.Min(hours => hours[0].Start);
        var count = filled.Count == 0 ? 0 : (int)(filled.Max(hours => hours[^1].Start) - start).TotalHours + 1;
        var columns = series.Select(each =>
        {
            var kwh = new double[count];
            Array.Fill(kwh, double.NaN);
            foreach (var hour in each.Hours)
                kwh[(int)(hour.Start - start).TotalHours] = Kwh(hour);
            return kwh;
        });
        return new HourlyTable(start, [.. series.Select(each => each.Node)], [.. columns]);
    }

    // An imported value comes back as it went in. A counted one loses the noise of its additions.
    private static double Kwh(StoredHour hour) => hour.Origin == Origin.Imported ? hour.Kwh : Math.Round(hour.Kwh, 9);

    public static void WriteColumns(TextWriter writer, HourlyTable hours, TimeZoneInfo zone)
    {
        var table = new TextTable([TextTable.Text("timestamp"), .. hours.Columns.Select(TextTable.Number)]);
        for (var hour = 0; hour < hours.Hours; hour++)
        {
            var cells = hours.Columns.Select((_, column) => hours[column][hour])
                .Select(kwh => double.IsNaN(kwh) ? "-" : kwh.ToString("0.000", CultureInfo.InvariantCulture));
            table.Add([IsoStamp.Format(hours.Start.AddHours(hour), zone), .. cells]);
        }
        table.Write(writer);
    }

    private static void WriteJson(TextWriter writer, IEnumerable<(string Node, List<StoredHour> Hours)> series, TimeZoneInfo zone)
    {
        writer.Write("{\"schema\":1,\"unit\":\"kWh\",\"hours\":[");
        var separator = "\n";
        foreach (var (node, hours) in series)
        {
            var name = JsonEncodedText.Encode(node, JavaScriptEncoder.UnsafeRelaxedJsonEscaping);
            foreach (var hour in hours)
            {
                writer.Write(string.Create(CultureInfo.InvariantCulture, $$"""
                    {{separator}}{"node":"{{name}}","start":"{{IsoStamp.Format(hour.Start, zone)}}","kwh":{{Kwh(hour):R}},
                    """));
                writer.Write(string.Create(CultureInfo.InvariantCulture, $$"""
                    "coverage":{{hour.Coverage:0.####}},"origin":"{{hour.Origin.ToString().ToLowerInvariant()}}",
                    """));
                writer.Write(hour.IsSuspect ? "\"suspect\":true}" : "\"suspect\":false}");
                separator = ",\n";
            }
        }
        writer.Write("\n]}\n");
    }
}
