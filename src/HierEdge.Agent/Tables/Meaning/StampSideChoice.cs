using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Decides whether timestamps name the starts of their intervals or the ends.</summary>
internal static class StampSideChoice
{
    private const long Day = TimeSpan.TicksPerDay;

    public static (StampSide Side, string Reason) Decide(RowStatistics survey, TableOptions options)
    {
        var (time, reader) = (survey.Roles.Time, survey.Reader);
        if (time.GivesLengths)
            return (StampSide.Start, "");
        if (options.Stamps is { } given)
            return (given, "as given");
        if (time.TitledSide is { } titled)
            return (titled, "as their title says");
        if (!CanonicalForm.HasCanonicalHours(survey) && TimeRemarks.SayEnd(survey.Roles.Layout))
            return (StampSide.End, "as a line above the table says");
        if (reader.SawDayEnd)
            return (StampSide.End, "as days run to 24:00");
        if (!CanonicalForm.HasCanonicalHours(survey) && StartsAStepAfterMidnight(survey, options.TimeZone))
            return (StampSide.End, "as the first is one interval after midnight");
        return (StampSide.Start, "by assumption");
    }

    private static bool StartsAStepAfterMidnight(RowStatistics survey, TimeZoneInfo zone)
    {
        var cadence = survey.Groups[0].Spacing;
        var (first, last) = (survey.Reader.Earliest, survey.Reader.Latest);
        var (step, lastStep) = (cadence.StepAt(first.Ticks), cadence.StepAt(last.Ticks));
        bool IsAt(long ticks, long timeOfDay) => Math.Abs(ticks % Day - timeOfDay) <= RowSpacing.Slack(step);

        // A file whose last interval ends at midnight has start stamps, and lacks its first row.
        if (!cadence.IsRegular || cadence.IsCoarse || survey.RowCount < 2 || IsAt(last.TimeOfDay, Day - lastStep))
            return false;

        // 01:00+01:00 is midnight too, in UTC. And a portal may write local days in UTC: 23:15Z is 00:15 in Berlin.
        if (step == TimeSpan.TicksPerHour)
            return IsAt(first.TimeOfDay, step) && !(survey.Reader.SawOffset && IsAt(first.Ticks, 0));
        return IsAt(first.TimeOfDay, step)
            || IsAt(first.Ticks + zone.GetUtcOffset(new DateTimeOffset(first.Ticks, TimeSpan.Zero)).Ticks, step);
    }
}
