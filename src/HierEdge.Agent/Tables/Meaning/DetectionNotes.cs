using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Words the notes on a file's layout and times, and the summary that replaces them when they are folded.</summary>
internal static class DetectionNotes
{
    /// <summary>Says in one line how the file was read. The line stands in for the other notes when they are folded.</summary>
    public static string Summary(HourlyTable table, RowStatistics statistics, List<ValueSeries> series, TimeZoneInfo zone)
    {
        var content = series[0].Kind == ValueKind.Temperature ? "outdoor temperature" : TableReport.Count(table.Columns.Count, "meter");
        var values = string.Join(" and ", series.Select(each => each.ValuesInWords).Distinct());
        return $"the file is read as {TableReport.Count(table.Hours, "hour")} of {content}, from {values}, "
            + $"with {SpacingInWords(statistics, series)}."
            + (statistics.Reader.SawLocalTime ? $" Times are taken to be in {zone.Id}." : "");
    }

    public static void NoteForm(TableText text, ColumnRoles roles, CellConventions conventions, TableReport report)
    {
        var layout = roles.Layout;
        var separator = layout.Separator switch { ',' => "commas", ';' => "semicolons", '\t' => "tabs", _ => "vertical bars" };
        string?[] facts =
        [
            text.ConvertedFrom is { } source ? $"the table is read from {source}" : $"cells are separated by {separator}",
            conventions.DecimalMark == ',' ? "numbers have decimal commas" : null,
            layout.Header is { } header ? $"the header is on line {header.Line}" : "there is no header",
            layout.Header is null && layout.Preamble.Count > 0 ? $"the data starts on line {layout.FirstLine}" : null,
            roles.Names.Length > 0 ? $"meters are named in {string.Join(" and ", roles.Names.Select(column => column.Label))}" : null,
            roles.Time.Slots is { } slots ? $"each row is one day of {slots.All.Length} intervals" : null,
            roles.Time.Start.NumericForm is { } form ? $"times are written as {form.Name}" : null,
        ];
        report.Note($"{string.Join("; ", facts.OfType<string>())}.");
    }

    public static void NoteTimes(RowStatistics statistics, List<ValueSeries> series, TimeZoneInfo zone, TableReport report)
    {
        var time = statistics.Roles.Time;
        var hasLocalTimes = statistics.Reader.SawLocalTime;
        string?[] facts =
        [
            $"the file has {SpacingInWords(statistics, series)}",
            statistics.WasSorted ? "the rows were sorted by time" : null,
            hasLocalTimes ? $"times with no offset are taken to be in {zone.Id} (--timezone changes this)"
                : time.HeaderOffsetMinutes is not null ? "the file gives the offset from UTC"
                : null,
        ];
        report.Note($"{string.Join("; ", facts.OfType<string>())}.");
        var named = TableRemarks.Zone(statistics.Roles.Layout) ?? TableRemarks.ZoneIn(time.Start.Heading);
        if (hasLocalTimes && named is not null && named != zone.Id)
        {
            report.Warn($"the file names the zone {TableReport.Quote(named)}, but its times are read in {zone.Id}. "
                + "If these are different zones, give --timezone.");
        }
    }

    public static void NoteStampSide(
        TimeColumns time, List<ValueSeries> series, TableOptions options, StampSideChoice choice, TableReport report)
    {
        if (!time.GivesLengths && series.Exists(each => each.Kind is ValueKind.Energy or ValueKind.Power))
        {
            report.Add($"timestamps are {(choice.IsGuess ? "assumed to be " : "")}{InWords(choice.Side)}, because {choice.Reason}. "
                + $"If that is wrong, give {OppositeFlag(choice.Side)}.", isWarning: choice.IsGuess);
        }
        else if (time.Slots?.With(options.Stamps).Side is { } side)
        {
            // Titles that begin one interval after midnight only suggest that they are ends.
            report.Add($"the times in the header are read as {InWords(side)}. If that is wrong, give {OppositeFlag(side)}.",
                isWarning: options.Stamps is null && side == StampSide.End);
        }
        else if (time.Counter is var (column, first, _))
        {
            report.Note($"{column.Label} numbers the intervals of each day, and interval {first} starts at midnight.");
        }
    }

    public static void WarnOfClockChanges(IEnumerable<RowGroup> groups, TimeZoneInfo zone, TableReport report)
    {
        if (groups.Min(group => group.Times.Unrepeated) is var (line, clock))
        {
            report.Warn(line, $"{new DateTime(clock):yyyy-MM-dd HH:mm} came twice in {zone.Id}, because the clocks went back. "
                + "The file has only one row for that time, so the other counts as missing.");
        }
        if (groups.Min(group => group.Times.Skipped) is var (skippedLine, skipped))
        {
            report.Warn(skippedLine, $"the clocks skipped {new DateTime(skipped):yyyy-MM-dd HH:mm} in {zone.Id}, so this row's energy is "
                + "added to the next hour. If the file keeps standard time all year, "
                + (StandardZone(zone, skipped) is { } standard
                    ? $"give: --timezone {standard}"
                    : "add its offset to the title, as in Time (UTC-03:30)."));
        }
    }

    /// <summary>Says of each meter why it is one, and how much energy it has.</summary>
    public static void ExplainMeters(List<MeterAmounts> meters, bool isCanonical, TableOptions options, TableReport report)
    {
        foreach (var meter in meters)
        {
            var reason = meter.Series.Evidence switch
            {
                _ when options.Columns.Count > 0 => "--column names it",
                _ when isCanonical => "the table has the form that HierEdge writes",
                Evidence.Unit => "it has an electrical unit",
                Evidence.Title => "its title names energy, power or a value",
                Evidence.Name => "it is named like a load or a place",
                _ => "no other column has better evidence",
            };
            report.Note($"{meter.Series.LabelWithNumber} is a meter, because {reason}. Its {meter.Series.Trend.Count} numbers are "
                + $"{meter.Series.ValuesInWords}, and node {meter.Node} has {meter.Total:0.###} kWh in all.");
        }
    }

    /// <summary>The zone that has all year the offset from before the clocks went forward. Its name has the opposite sign.</summary>
    private static string? StandardZone(TimeZoneInfo zone, long skippedClock) =>
        zone.GetUtcOffset(new DateTimeOffset(skippedClock - TimeSpan.TicksPerDay, TimeSpan.Zero)) switch
        {
            { Ticks: 0 } => "UTC",
            { Minutes: 0, Hours: var hours } => $"Etc/GMT{-hours:+0;-0}",
            { Hours: 9, Minutes: 30 } => "Australia/Darwin",
            _ => null,
        };

    private static string SpacingInWords(RowStatistics statistics, List<ValueSeries> series)
    {
        if (statistics.Roles.Time.GivesLengths)
            return $"periods of {TableReport.Duration(statistics.LengthTicks)}";
        var spacings = series.Select(each => statistics.Groups[each.Group.Index].Spacing).Distinct().ToList();
        var steps = spacings.SelectMany(spacing => spacing.Steps).Distinct().Select(TableReport.Duration);
        return spacings.TrueForAll(spacing => spacing.IsRegular)
            ? $"a reading every {TableReport.List(steps)}"
            : "readings at irregular times";
    }

    private static string InWords(StampSide side) => $"the {(side == StampSide.End ? "ends" : "starts")} of their intervals";

    private static string OppositeFlag(StampSide side) => side == StampSide.End ? "--stamps start" : "--stamps end";
}
