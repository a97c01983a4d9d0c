using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Finds what the lines above a table, or a column of zones, say about the table's times and unit.</summary>
internal static class TableRemarks
{
    private const int MaxRows = 50;
    private const int MaxCells = 20;

    private static readonly Keywords ZoneTitle = new("timezone tz zeitzone tijdzone tidszon* fuseau fuso huso");
    private static readonly Keywords ZoneNames =
        new("cet cest mez mesz eet eest wet bst est edt cst cdt mst mdt pst pdt aest aedt ist jst");
    private static readonly Keywords Continents = new("africa america asia atlantic australia europe indian pacific us");
    private static readonly Keywords Stamps = new("times timestamp* stamps zeiten zeitstempel* zeitangabe* horodat* tijden");
    private static readonly Keywords Report = new("report data export meter readings interval half hourly bericht rapport");
    private static readonly Keywords Interval = new("interval* period* *intervall*");
    private static readonly Keywords End = new("end ends ending *ende fin fine eind*");

    /// <summary>The zone as the file spells it, in a column, after "Time zone:", or in a line such as "All times are UTC".</summary>
    public static string? Zone(TableLayout layout)
    {
        if (Array.Find(layout.Columns, column => column.Kind == CellKind.Text && IsZoneTitle(column.Title)) is { } zones)
            return layout.Rows.Select(row => row[zones.Index]).Distinct().ToList() is [{ Length: > 0 } only] ? only : null;
        if (layout.Preamble is [{ Width: > 2 } titles, var details, ..] && Array.FindIndex(titles.Cells, IsZoneTitle) is >= 0 and var place
            && details.Width == titles.Width && details.Cells.Any(cell => NumberText.IsNumber(cell)))
        {
            return details[place];
        }
        foreach (var line in Lines(layout))
        {
            if (line.Split([':', '=', '\t'], 2) is [var title, var rest] && IsZoneTitle(title) && rest.Trim() is { Length: > 0 } zone)
                return zone.Split('\t')[0];
            if (Keywords.Split(line) is [.., "utc"] words && Stamps.AreIn(words) && !line.Any(char.IsAsciiDigit)
                && words[^2] is "in" or "are" or "en" && !Keywords.Local.AreIn(words) && !words.Contains("not"))
            {
                return "UTC";
            }
        }
        return null;
    }

    /// <summary>A zone other than UTC in the title of the times, as in "Time (Europe/Berlin)" or "Zeit MEZ".</summary>
    public static string? ZoneIn(string title) => Array.Find(
        title.Split([' ', '(', ')', '[', ']', ','], StringSplitOptions.RemoveEmptyEntries),
        word => word.Split('/') is [var first, ..] parts && (parts.Length > 1 && Continents.AreIn(first) || ZoneNames.AreIn(first)));

    /// <summary>
    /// Whether the file says that its times are in UTC. "GMT", "CET" and "(UTC+01:00) Berlin" do not count, because they are also written
    /// for clocks that change in summer.
    /// </summary>
    public static bool SayUtc(TableLayout layout) => Zone(layout)?.ToUpperInvariant() is "UTC" or "ETC/UTC" or "Z";

    /// <summary>Whether a line reads like "Timestamps mark the end of the interval".</summary>
    public static bool SayEnd(TableLayout layout) => Lines(layout).Select(Keywords.Split).Any(words =>
        Stamps.AreIn(words) && Interval.AreIn(words) && End.AreIn(words) && !Keywords.Start.AreIn(words));

    /// <summary>The unit that the lines above the table give for all of it. It is null unless they name exactly one.</summary>
    public static Unit? UnitOf(ColumnRoles roles)
    {
        SampleRow[] rows = [.. roles.Layout.Preamble.Take(MaxRows)];
        var labelled =
            from index in Enumerable.Range(0, rows.Length)
            from column in Enumerable.Range(0, MaxCells)
            where Keywords.Unit.AreIn(rows[index][column - 1]) || (index > 0 && Keywords.Unit.AreIn(rows[index - 1][column]))
            select Unit.Named(rows[index][column]);

        // "Values in kW" counts. A line with a number, such as "Contract: 15 kW", is about something else.
        var mentioned = rows.Where(row => !row.Cells.Any(cell => NumberText.IsNumber(cell)))
            .SelectMany(row => row.Cells.Take(MaxCells))
            .Append(roles.Time.Slots is null ? "" : roles.Time.Start.Heading)
            .Select(cell => Unit.Find(cell) is var (unit, place) && cell[..place.Start].TrimEnd() is not [.., >= '0' and <= '9']
                ? unit
                : null);
        return OnlyElectrical(labelled) ?? OnlyElectrical(mentioned);
    }

    /// <summary>A heading such as "Gas consumption report" or "Commodity: Gas". A supplier's name is not one.</summary>
    public static string? HeadingOfOtherMedium(TableLayout layout) => Lines(layout).Any(Keywords.Electricity.AreIn)
        ? null
        : Lines(layout).FirstOrDefault(line => Keywords.Split(line) is var words && !Keywords.Money.AreIn(words)
            && Keywords.NameAnotherMedium(string.Join(' ', words.Where(word => !Report.Has(word) && !Keywords.Kind.Has(word)))));

    /// <summary>A heading that ends like "AHU-1 / Zone Temp". The French "temps" is a time.</summary>
    public static string? HeadingOfTemperature(TableLayout layout) => Lines(layout).FirstOrDefault(line => !line.Contains('\t')
        && (Unit.Find(line) is ({ Quantity: Quantity.Temperature }, _)
            || (Keywords.Split(line) is [.., not "temps" and var last] && Keywords.Temperature.Has(last))));

    private static Unit? OnlyElectrical(IEnumerable<Unit?> units) =>
        units.Where(unit => unit is { IsElectrical: true }).Distinct().ToList() is [var only] ? only : null;

    private static bool IsZoneTitle(string title) =>
        Keywords.Split(title) is var words && (words is ["time", "zone"] || (words.Length is 1 or 2 && ZoneTitle.Has(words[0])));

    private static IEnumerable<string> Lines(TableLayout layout) =>
        layout.Preamble.Take(MaxRows).Select(row => string.Join('\t', row.Cells.Where(cell => cell.Length > 0)));
}
