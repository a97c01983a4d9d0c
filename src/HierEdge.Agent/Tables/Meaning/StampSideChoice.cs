using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Whether a file's timestamps name the starts of their intervals or the ends.</summary>
/// <param name="Side">The side that was chosen.</param>
/// <param name="Reason">Why it was chosen, worded to follow "because".</param>
/// <param name="IsGuess">Whether neither the user nor the file states the side.</param>
internal sealed record StampSideChoice(StampSide Side, string Reason, bool IsGuess = false)
{
    private const long Day = TimeSpan.TicksPerDay;

    public static StampSideChoice Decide(RowStatistics statistics, TableOptions options)
    {
        var time = statistics.Roles.Time;
        var reader = statistics.Reader;
        if (time.GivesLengths)
            return new(StampSide.Start, "the file gives whole periods");
        if (options.Stamps is { } given)
            return new(given, "--stamps says so");
        if (time.TitledSide is { } titled)
            return new(titled, "their title says so");
        if (!CanonicalForm.HasCanonicalHours(statistics) && TableRemarks.SayEnd(statistics.Roles.Layout))
            return new(StampSide.End, "a line above the table says so");
        if (reader.SawDayEnd)
            return new(StampSide.End, "the days run to 24:00");
        if (!CanonicalForm.HasCanonicalHours(statistics) && StartsAStepAfterMidnight(statistics, options.TimeZone))
            return new(StampSide.End, "the first one is one interval after midnight", IsGuess: true);
        if (!CanonicalForm.HasCanonicalHours(statistics) && OpensWithAnEmptyMidnight(statistics))
            return new(StampSide.End, "the first midnight has no value, and the last one has", IsGuess: true);
        if (IsFrenchLoadCurve(statistics.Roles))
            return new(StampSide.End, "French load curves are written so", IsGuess: true);
        return new(StampSide.Start, "the file does not say otherwise", IsGuess: true);
    }

    /// <summary>Whole days from midnight to midnight have one row too many. The empty one shows which midnight has no interval.</summary>
    private static bool OpensWithAnEmptyMidnight(RowStatistics statistics)
    {
        var (first, last) = (statistics.Reader.Earliest, statistics.Reader.Latest);
        return first.TimeOfDay == 0 && last.TimeOfDay == 0 && statistics.Groups.TrueForAll(group =>
            group.FilledTicks.First == 0 || group.FilledTicks == (first.Ticks + group.Spacing.StepAt(first.Ticks), last.Ticks));
    }

    private static bool IsFrenchLoadCurve(ColumnRoles roles) => Keywords.Split(roles.Time.Start.Heading) is ["horodate"]
        && roles.Layout.Preamble.Exists(row => row.Cells.Contains("Courbe de charge", StringComparer.OrdinalIgnoreCase));

    private static bool StartsAStepAfterMidnight(RowStatistics statistics, TimeZoneInfo zone)
    {
        var spacing = statistics.Groups[0].Spacing;
        var first = statistics.Reader.Earliest;
        var last = statistics.Reader.Latest;
        var step = spacing.StepAt(first.Ticks);
        var lastStep = spacing.StepAt(last.Ticks);
        bool IsAt(long ticks, long timeOfDay) => Math.Abs(ticks % Day - timeOfDay) <= RowSpacing.Slack(step);

        // If the last row starts one step before midnight, the timestamps are starts and the file only lacks its first row.
        if (!spacing.IsRegular || spacing.IsCoarse || statistics.RowCount < 2 || IsAt(last.TimeOfDay, Day - lastStep))
            return false;

        // The offset matters: 01:00+01:00 is midnight in UTC. And a portal may write local days in UTC, where 23:15Z is 00:15 in Berlin.
        if (step == TimeSpan.TicksPerHour)
            return IsAt(first.TimeOfDay, step) && !(statistics.Reader.SawOffset && IsAt(first.Ticks, 0));
        return IsAt(first.TimeOfDay, step)
            || IsAt(first.Ticks + zone.GetUtcOffset(new DateTimeOffset(first.Ticks, TimeSpan.Zero)).Ticks, step);
    }
}
