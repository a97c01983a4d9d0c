using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Tells the user what was found out about a file's form and its times.</summary>
internal static class DetectionNotes
{
    public static void NoteForm(TableText text, ColumnRoles shape, CellConventions notation, TableReport report)
    {
        var layout = shape.Layout;
        var separator = layout.Separator switch { ',' => "commas", ';' => "semicolons", '\t' => "tabs", _ => "bars" };
        string?[] facts =
        [
            text.Sheet is { } sheet ? $"sheet {TableReport.Quote(sheet)}" : $"cells parted by {separator}",
            notation.DecimalMark == ',' ? "decimal commas" : null,
            layout.Header is { } header ? $"header on line {header.Line}" : "no header",
            layout.Header is null && layout.Preamble.Count > 0 ? $"data from line {layout.FirstLine}" : null,
            shape.Names.Length > 0 ? $"meters named in {string.Join(" and ", shape.Names.Select(column => column.Label))}" : null,
            shape.Time.Slots is { } slots ? $"a row for each day, with {slots.All.Length} intervals" : null,
            shape.Time.Start.NumericForm is { } form ? $"times as {form.Name}" : null,
        ];
        report.Note($"{string.Join("; ", facts.OfType<string>())}.");
    }

    public static void NoteTimes(RowStatistics survey, List<ValueSeries> series, TableOptions options, string sideReason, TableReport report)
    {
        var (time, reader) = (survey.Roles.Time, survey.Reader);
        var cadences = series.Select(each => survey.Groups[each.Group.Index].Spacing).Distinct().ToList();
        var steps = cadences.SelectMany(cadence => cadence.Steps).Distinct().Select(TableReport.Duration);
        var slots = time.Slots?.With(options.Stamps);
        string?[] facts =
        [
            time.GivesLengths ? $"periods of {TableReport.Duration(survey.LengthTicks)}"
                : cadences.TrueForAll(cadence => cadence.IsRegular) ? $"a reading every {TableReport.List(steps)}"
                : "readings at irregular times",
            survey.WasSorted ? "rows put in the order of time" : null,
            reader.SawLocalTime ? $"times with no offset are taken to be in {options.TimeZone.Id} (--timezone overrides)"
                : time.HeaderOffsetMinutes is not null ? "the file gives the offset from UTC"
                : null,
        ];
        report.Note($"{string.Join("; ", facts.OfType<string>())}.");
        var named = TimeRemarks.Zone(survey.Roles.Layout) ?? TimeRemarks.ZoneIn(time.Start.Heading);
        if (reader.SawLocalTime && named is not null && named != options.TimeZone.Id)
            report.Note($"the file names the zone {TableReport.Quote(named)}. If that is not {options.TimeZone.Id}, give --timezone.");
        if (!time.GivesLengths && series.Exists(each => each.Kind is ValueKind.Energy or ValueKind.Power))
            report.Note($"stamps are the {Plural(options.Stamps)} of their intervals, {sideReason} (--stamps overrides).");
        else if (slots?.Side is { } side)
            report.Note($"the times in the header are the {Plural(side)} of their intervals (--stamps overrides).");
        else if (time.Counter is var (column, first, _))
            report.Note($"{column.Label} numbers the intervals of each day, and {first} starts at midnight.");
    }

    public static void WarnOfClockChanges(IEnumerable<RowGroup> groups, TimeZoneInfo zone, TableReport report)
    {
        if (groups.Min(group => group.Times.Unrepeated) is var (line, clock))
            report.Note(line, $"{new DateTime(clock):yyyy-MM-dd HH:mm} came twice in {zone.Id} but has one row; the other is missing.");
        if (groups.Min(group => group.Times.Skipped) is var (skippedLine, skipped))
        {
            report.Note(skippedLine, $"the clocks skipped {new DateTime(skipped):yyyy-MM-dd HH:mm} in {zone.Id}; its energy is added to "
                + "the next hour. If the file keeps standard time all year, give a fixed zone such as Etc/GMT-1.");
        }
    }

    private static string Plural(StampSide? side) => side == StampSide.End ? "ends" : "starts";
}
