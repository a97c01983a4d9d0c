using System.Globalization;
using System.Text;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Tables;

internal static class TestTables
{
    public static HourlyTable Read(string text, string zone = "UTC", List<string>? notes = null, TableOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), zone, notes, options);

    public static HourlyTable Read(byte[] bytes, string zone = "UTC", List<string>? notes = null, TableOptions? options = null)
    {
        using var stream = new MemoryStream(bytes);
        options = (options ?? new TableOptions()) with { TimeZone = TimeZoneInfo.FindSystemTimeZoneById(zone) };
        return TableReader.Read("-", options, (notes ?? []).Add, stream);
    }

    /// <summary>Rows of a header and a value for each step from a start, such as <c>2026-01-05 06:00,1</c>. _ leaves a row out.</summary>
    public static string Every(int minutes, string header, string values, string start = "2026-01-05 06:00") =>
        $"{header}\n" + string.Concat(values.Split(' ').Select((value, row) => value == "_"
            ? ""
            : $"{DateTime.Parse(start, CultureInfo.InvariantCulture).AddMinutes(row * minutes):yyyy-MM-dd HH:mm},{value}\n"));

    /// <summary>The start in UTC and then each column, with _ for a missing hour: <c>2026-01-05 00:00 a=1,_,3</c>.</summary>
    public static string Show(this HourlyTable table) => $"{table.Start.UtcDateTime:yyyy-MM-dd HH:mm} " + string.Join(' ',
        table.Columns.Select((name, column) => $"{name}={string.Join(',', table[column].ToArray()).Replace("NaN", "_")}"));
}
