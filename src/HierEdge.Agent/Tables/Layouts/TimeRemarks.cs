using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>What a file says about its times elsewhere than in their title: in the lines above the table, or in a column.</summary>
internal static class TimeRemarks
{
    private const int MaxRows = 50;

    private static readonly Keywords ZoneTitle = new("timezone tz zeitzone tijdzone tidszon* fuseau fuso huso");
    private static readonly Keywords ZoneNames = new("cet cest mez mesz eet eest wet bst est edt cst cdt mst mdt pst pdt aest aedt ist jst");
    private static readonly Keywords Continents = new("africa america asia atlantic australia europe indian pacific us");
    private static readonly Keywords Stamps = new("times timestamp* stamps zeiten zeitstempel* zeitangabe* horodat* tijden");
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

    /// <summary>Only plain UTC is sure. "GMT", "CET" and "(UTC+01:00) Berlin" are also written for clocks that change in summer.</summary>
    public static bool SayUtc(TableLayout layout) => Zone(layout)?.ToUpperInvariant() is "UTC" or "ETC/UTC" or "Z";

    /// <summary>Whether a line reads like "Timestamps mark the end of the interval".</summary>
    public static bool SayEnd(TableLayout layout) => Lines(layout).Select(Keywords.Split).Any(words =>
        Stamps.AreIn(words) && Interval.AreIn(words) && End.AreIn(words) && !Keywords.Start.AreIn(words));

    private static bool IsZoneTitle(string title) =>
        Keywords.Split(title) is var words && (words is ["time", "zone"] || (words.Length is 1 or 2 && ZoneTitle.Has(words[0])));

    private static IEnumerable<string> Lines(TableLayout layout) =>
        layout.Preamble.Take(MaxRows).Select(row => string.Join('\t', row.Cells.Where(cell => cell.Length > 0)));
}
