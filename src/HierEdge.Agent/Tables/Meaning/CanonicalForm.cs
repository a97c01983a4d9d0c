using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>
/// Recognises the canonical table, which HierEdge itself writes: ISO 8601 timestamps, and kWh per hour for each node. Nothing about such
/// a table is guessed.
/// </summary>
internal static class CanonicalForm
{
    /// <summary>
    /// Whether the rows are whole hours under the title <c>timestamp</c>. Such timestamps are always the starts of their hours.
    /// </summary>
    public static bool HasCanonicalHours(RowStatistics statistics)
    {
        var layout = statistics.Roles.Layout;
        var time = statistics.Roles.Time;

        // A table with one mistyped time still counts as hourly, so that the mistake is reported and not resampled.
        var isHourly = statistics.OffHourCount == 0
            || (statistics.OffHourCount == 1 && statistics.RowCount > 2 && statistics.FirstOffHour.GapTicks > 0
                && statistics.Groups[0].Spacing.Step >= statistics.FirstOffHour.GapTicks);
        return isHourly && time is { Start.Time: null, GivesLengths: false } && !statistics.Reader.SawDayEnd
            && time.Start.Date.Title.Equals(IsoStamp.ColumnTitle, StringComparison.OrdinalIgnoreCase)
            && layout.Rows.Any(row => IsoStamp.TryParse(row[time.Start.Date.Index], out _));
    }

    public static bool Fits(RowStatistics statistics, TableOptions options) => HasCanonicalHours(statistics)
        && options is { Values: null, Unit: null, Stamps: not StampSide.End }
        && statistics is { Groups.Count: 1, Roles: { UnitColumn: null } roles } && (roles.Names.Length == 0 || roles.Values.Length > 1)
        && roles.Values.All(column => EstimateColumns.IsOne(column.Title) || MayBeKwh(column)) && !IsExportOfRegisters(statistics);

    public static void RequireWholeHours(RowStatistics statistics, TableReport report)
    {
        if (statistics is { OffHourCount: > 0, FirstOffHour: var (line, previous, gap) })
        {
            throw report.Refuse(line, statistics.Roles.Time.Start.Date.Index + 1,
                $"this time is {(double)gap / TimeSpan.TicksPerMinute:0.##} minutes after line {previous}, but the other rows are whole "
                + "hours apart. Correct the time. If the intervals really differ, give --values energy.");
        }
    }

    /// <summary>Other programs also write TIMESTAMP and KWH over ISO times. HierEdge would write offsets, and name the nodes.</summary>
    private static bool IsExportOfRegisters(RowStatistics statistics) => statistics.Reader.SawLocalTime
        && statistics.Roles.Values.Zip(statistics.Groups[0].Trends).Any(each => each.Second.IsRegister
            && (statistics.Roles.Time.Start.Date.Title != IsoStamp.ColumnTitle || Unit.Named(each.First.Title) is { IsElectrical: true }));

    private static bool MayBeKwh(TableColumn column) =>
        (Unit.Find(column.Detail)?.Unit ?? Unit.Kwh) == Unit.Kwh
        && (NodePath.IsValid(column.Title) || ColumnKind.Of(column.Title) is { Unit: null, IsElectricity: true, SaysRegister: false });
}
