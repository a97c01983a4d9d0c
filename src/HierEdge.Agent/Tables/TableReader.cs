using HierEdge.Agent.Platform;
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
        return ReadHours(text, SampleInUsualForm(text, report), options, report);
    }

    /// <summary>As <see cref="Read"/>, but a table of days, months or years is read too. One of the two results is null.</summary>
    public static (HourlyTable? Hours, CalendarTable? Calendar) ReadAnyStep(
        string path, TableOptions options, Action<string> note, Stream standardInput)
    {
        var report = new TableReport(path == "-" ? "standard input" : path, note);
        using var text = TableText.Open(path, standardInput, options.Encoding, report);
        var sample = SampleInUsualForm(text, report);
        return CalendarReader.Recognises(sample, options)
            ? (null, CalendarReader.ReadHistory(text, sample, options, report))
            : (ReadHours(text, sample, options, report), null);
    }

    private static HourlyTable ReadHours(TableText text, Sample sample, TableOptions options, TableReport report)
    {
        var shape = ColumnRoles.Find(new Layout(sample, report), options, report);
        var notation = Notation.Find(text, shape, options, report);

        using var survey = TakeSurvey(text, shape, notation, options, report, out var stamps);
        var isCanonical = CanonicalForm.Fits(survey, options);
        var isPlainWeather = options.Values == ValueKind.Temperature && CanonicalForm.HasItsHours(survey);
        if (isCanonical)
            CanonicalForm.Check(survey, report);
        else if (!isPlainWeather)
            Findings.NoteForm(text, survey.Shape, notation, report);
        survey.Reader.Strays.Note();

        var series = Choose(survey, options, isCanonical, report);
        var timed = options with { Stamps = shape.Time.Slots is null ? stamps.Side : options.Stamps };
        if (!isCanonical && !isPlainWeather)
            Findings.NoteTimes(survey, series, timed, stamps.Reason, report);
        Findings.NoteClockChanges(series.Select(each => each.Group), options.TimeZone, report);
        return Resampler.ToHours(survey, series, options with { Stamps = stamps.Side }, isCanonical, report);
    }

    /// <summary>Samples the text, first rewriting it if its rows have no dates as it stands.</summary>
    private static Sample SampleInUsualForm(TableText text, TableReport report)
    {
        var sample = Sample.Take(text, report);
        if (SplitStamps.Find(sample) is { } split)
            text.Rewrite((before, after) => split.Join(before, after, sample.Separator, report));
        else if (DatesAcross.Find(sample) is { } across)
            text.Rewrite((before, after) => across.Turn(before, after, sample.Separator, report));
        else
            return sample;
        return Sample.Take(text, report);
    }

    private static List<Series> Choose(RowStatistics survey, TableOptions options, bool isCanonical, TableReport report)
    {
        if (options.Values == ValueKind.Temperature)
            return [WeatherChoice.Choose(Series.AllIn(survey), survey.Shape, report)];
        if (isCanonical && survey.RowCount > 2 && survey.Groups[0].Cadence.ShortestGap is >= 23 * TimeSpan.TicksPerHour and < long.MaxValue)
            throw report.RefuseCoarse("its rows are a day or more apart");
        var chosen = new MeterChoice(survey, options, isCanonical, report).Choose(Series.AllIn(survey));
        return NodeNames.Give(chosen, survey, options, isCanonical, report);
    }

    /// <summary>Surveys again when the first survey shows that the rows were placed or grouped wrongly.</summary>
    private static RowStatistics TakeSurvey(
        TableText text, ColumnRoles shape, Notation notation, TableOptions options, TableReport report,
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

            stamps = StampSides.Decide(survey, options);
            if (stamps.Side == StampSide.End && options.Stamps is null
                && survey.Reader.Groups.All.Exists(group => group.Times.SawRepeat || group.Times.Skipped is not null))
            {
                Replace(ref survey, Take(survey.Shape, StampSide.End));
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
        foreach (var other in survey.Shape.WithAnotherName().Select(take))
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
