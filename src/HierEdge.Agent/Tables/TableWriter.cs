using System.Globalization;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables;

internal static class TableWriter
{
    /// <summary>Writes the canonical table, which <see cref="TableReader"/> reads back exactly, in any zone.</summary>
    public static void WriteCsv(TextWriter writer, HourlyTable table, TimeZoneInfo zone)
    {
        writer.Write(string.Join(',', table.Columns.Select(CsvText.Escape).Prepend(IsoStamp.ColumnTitle)));
        writer.Write('\n');
        WriteRows(writer, table, zone);
    }

    public static void WriteRows(TextWriter writer, HourlyTable table, TimeZoneInfo zone)
    {
        Span<char> buffer = stackalloc char[32];
        for (var hour = 0; hour < table.Hours; hour++)
        {
            writer.Write(IsoStamp.Format(table.Start.AddHours(hour), zone));
            for (var column = 0; column < table.Columns.Count; column++)
            {
                writer.Write(',');
                var kwh = table[column][hour];
                if (!double.IsNaN(kwh) && kwh.TryFormat(buffer, out var length, "R", CultureInfo.InvariantCulture))
                    writer.Write(buffer[..length]);
            }
            writer.Write('\n');
        }
    }
}
