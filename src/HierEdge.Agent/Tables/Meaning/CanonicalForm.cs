using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Knows the canonical table, about which nothing is guessed: ISO 8601 stamps, and kWh per hour for each node.</summary>
internal static class CanonicalForm
{
    /// <summary>Whether the rows are hours under <c>timestamp</c>, which makes their stamps starts.</summary>
    public static bool HasCanonicalHours(RowStatistics survey)
    {
        var (layout, time) = (survey.Roles.Layout, survey.Roles.Time);

        // One mistyped time does not make a table of hours into something else.
        var isHourly = survey.OffHourCount == 0 || (survey.OffHourCount == 1 && survey.RowCount > 2 && survey.FirstOffHour.GapTicks > 0
            && survey.Groups[0].Spacing.Step >= survey.FirstOffHour.GapTicks);
        return isHourly && time is { Start.Time: null, GivesLengths: false } && !survey.Reader.SawDayEnd
            && time.Start.Date.Title.Equals(IsoStamp.ColumnTitle, StringComparison.OrdinalIgnoreCase)
            && layout.Rows.Any(row => IsoStamp.TryParse(row[time.Start.Date.Index], out _));
    }

    public static bool Fits(RowStatistics survey, TableOptions options) => HasCanonicalHours(survey)
        && options is { Values: null, Unit: null, Stamps: not StampSide.End }
        && survey is { Groups.Count: 1, Roles: { Unit: null } shape } && (shape.Names.Length == 0 || shape.Values.Length > 1)
        && shape.Values.All(MayBeKwh);

    public static void RequireWholeHours(RowStatistics survey, TableReport report)
    {
        if (survey is { OffHourCount: > 0, FirstOffHour: var (line, previous, gap) })
        {
            throw report.Refuse(line, survey.Roles.Time.Start.Date.Index + 1, $"{(double)gap / TimeSpan.TicksPerMinute:0.##} minutes "
                + $"after line {previous}, in a table of whole hours. Correct it or, if the intervals do vary, give --values energy.");
        }
    }

    private static bool MayBeKwh(TableColumn column) =>
        (Unit.Find(column.Detail)?.Unit ?? Unit.Kwh) == Unit.Kwh
        && (NodePath.IsValid(column.Title) || ColumnKind.Of(column.Title) is { Unit: null, IsElectricity: true, SaysRegister: false });
}
