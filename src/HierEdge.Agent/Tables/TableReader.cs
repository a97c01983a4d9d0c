using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Calendars;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Resampling;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables;

/// <summary>
/// Reads any meter export as hours. The layout is decided from the first rows, one pass surveys all of them, and another books
/// them into hours. No pass keeps the rows.
/// </summary>
internal static class TableReader
{
    /// <summary>The path <c>-</c> is standard input. Whatever was detected or assumed is told to <paramref name="note"/>.</summary>
    /// <exception cref="InputException">The file cannot be read without guessing, or is past a limit.</exception>
    public static HourlyTable Read(string path, TableOptions options, Action<string> note, Stream? standardInput = null)
    {
        var report = new TableReport(path == "-" ? "standard input" : path, note);
        using var text = TableText.Open(path, standardInput, options.Encoding, report);
        return ReadHours(text, SampleWithDatedRows(text, report), options, report);
    }

    /// <summary>As <see cref="Read"/>, but a table of days, months or years is read too. One of the two results is null.</summary>
    public static (HourlyTable? Hours, CalendarTable? Calendar) ReadAnyStep(
        string path, TableOptions options, Action<string> note, Stream standardInput)
    {
        var report = new TableReport(path == "-" ? "standard input" : path, note);
        using var text = TableText.Open(path, standardInput, options.Encoding, report);
        var sample = SampleWithDatedRows(text, report);
        return CalendarReader.Recognises(sample, options)
            ? (null, CalendarReader.ReadHistory(text, sample, options, report))
            : (ReadHours(text, sample, options, report), null);
    }

    private static HourlyTable ReadHours(TableText text, TableSample sample, TableOptions options, TableReport report)
    {
        var shape = ColumnRoles.Find(new TableLayout(sample, report), options, report);
        var notation = CellConventions.Find(text, shape, options, report);

        using var survey = CountRows(text, shape, notation, options, report, out var stamps);
        var isCanonical = CanonicalForm.Fits(survey, options);
        var isPlainWeather = options.Values == ValueKind.Temperature && CanonicalForm.HasCanonicalHours(survey);
        if (isCanonical)
            CanonicalForm.RequireWholeHours(survey, report);
        else if (!isPlainWeather)
            DetectionNotes.NoteForm(text, survey.Roles, notation, report);
        survey.Reader.Undated.Note();

        var series = Choose(survey, options, isCanonical, report);
        var timed = options with { Stamps = shape.Time.Slots is null ? stamps.Side : options.Stamps };
        if (!isCanonical && !isPlainWeather)
            DetectionNotes.NoteTimes(survey, series, timed, stamps.Reason, report);
        DetectionNotes.WarnOfClockChanges(series.Select(each => each.Group), options.TimeZone, report);
        return Resampler.ToHours(survey, series, options with { Stamps = stamps.Side }, isCanonical, report);
    }

    /// <summary>Samples the text, first rewriting it if its rows have no dates as it stands.</summary>
    private static TableSample SampleWithDatedRows(TableText text, TableReport report)
    {
        var sample = TableSample.Take(text, report);
        if (SplitStamps.Find(sample) is { } split)
            text.Rewrite((before, after) => split.Join(before, after, sample.Separator, report));
        else if (DatesAcross.Find(sample) is { } across)
            text.Rewrite((before, after) => across.Transpose(before, after, sample.Separator, report));
        else
            return sample;
        return TableSample.Take(text, report);
    }

    private static List<ValueSeries> Choose(RowStatistics survey, TableOptions options, bool isCanonical, TableReport report)
    {
        if (options.Values == ValueKind.Temperature)
            return [WeatherChoice.Choose(ValueSeries.AllIn(survey), survey.Roles, report)];
        if (isCanonical && survey.RowCount > 2 && survey.Groups[0].Spacing.ShortestGap is >= 23 * TimeSpan.TicksPerHour and < long.MaxValue)
            throw report.RefuseCoarse("its rows are a day or more apart");
        var chosen = new MeterChoice(survey, options, isCanonical, report).Choose(ValueSeries.AllIn(survey));
        return NodeNames.Assign(chosen, survey, options, isCanonical, report);
    }

    /// <summary>Surveys again when the first survey shows that the rows were placed or grouped wrongly.</summary>
    private static RowStatistics CountRows(
        TableText text, ColumnRoles shape, CellConventions notation, TableOptions options, TableReport report,
        out (StampSide Side, string Reason) stamps)
    {
        RowStatistics Take(ColumnRoles of, StampSide? side) =>
            new(new RowReader(text, of, notation, options with { Stamps = side }, report), of, report);

        var survey = Take(shape, options.Stamps);
        try
        {
            // Times that repeat often may belong to several meters, named in a column whose title does not say so.
            while (20 * survey.Repeats >= survey.RowCount && Regroup(survey, other => Take(other, options.Stamps)) is { } better)
                Replace(ref survey, better);

            stamps = StampSideChoice.Decide(survey, options);
            if (stamps.Side == StampSide.End && options.Stamps is null
                && survey.Reader.Groups.All.Exists(group => group.Times.SawRepeat || group.Times.Skipped is not null))
            {
                Replace(ref survey, Take(survey.Roles, StampSide.End));
            }
            return survey;
        }
        catch
        {
            survey.Dispose();
            throw;
        }
    }

    private static RowStatistics? Regroup(RowStatistics survey, Func<ColumnRoles, RowStatistics> take)
    {
        foreach (var other in survey.Roles.WithAnotherName().Select(take))
        {
            if (other.Repeats <= 0.9 * survey.Repeats && other.Groups.Count < other.RowCount)
                return other;
            other.Dispose();
        }
        return null;
    }

    private static void Replace(ref RowStatistics survey, RowStatistics better)
    {
        survey.Dispose();
        survey = better;
    }
}
