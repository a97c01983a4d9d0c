using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Calendars;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Resampling;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables;

/// <summary>
/// Reads any meter export as hours. The layout is decided from the first rows. One pass over all rows then counts what they hold, and
/// a second pass sums them into hours. Neither pass keeps the rows in memory.
/// </summary>
internal static class TableReader
{
    /// <summary>Clocks that go back repeat fewer rows than this, so more may be a short channel at the end of a long file.</summary>
    private const int ManyRepeats = 24;

    /// <summary>
    /// Reads a file, or standard input if the path is <c>-</c>. Notes and warnings go to <paramref name="note"/> when the reading ends.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read without guessing, or is past a limit.</exception>
    public static HourlyTable Read(string path, TableOptions options, Action<string> note, Stream? standardInput = null)
    {
        using var report = new TableReport(path == "-" ? "standard input" : path, note);
        using var text = TableText.Open(path, standardInput, options, report);
        return ReadHours(text, SampleWithDatedRows(text, report), text.Options, report);
    }

    /// <summary>Works like <see cref="Read"/>, but also reads a table of days, months or years. One of the two results is null.</summary>
    public static (HourlyTable? Hours, CalendarTable? Calendar) ReadAnyStep(
        string path, TableOptions options, Action<string> note, Stream standardInput)
    {
        using var report = new TableReport(path == "-" ? "standard input" : path, note);
        using var text = TableText.Open(path, standardInput, options, report);
        var sample = SampleWithDatedRows(text, report);
        return CalendarReader.Recognises(sample, options)
            ? (null, CalendarReader.ReadHistory(text, sample, options, report))
            : (ReadHours(text, sample, text.Options, report), null);
    }

    private static HourlyTable ReadHours(TableText text, TableSample sample, TableOptions options, TableReport report)
    {
        var roles = ColumnRoles.Find(new TableLayout(sample, report), options, report);
        var conventions = CellConventions.Find(text, roles, options, report);

        using var statistics = CountRows(text, roles, conventions, options, report, out var side);
        var isCanonical = CanonicalForm.Fits(statistics, options);
        var isPlainWeather = options.Values == ValueKind.Temperature && CanonicalForm.HasCanonicalHours(statistics);
        if (isCanonical)
            CanonicalForm.RequireWholeHours(statistics, report);
        else if (!isPlainWeather)
            DetectionNotes.NoteForm(text, statistics.Roles, conventions, report);
        statistics.Reader.Undated.Warn();

        void NoteTimes(List<ValueSeries> series)
        {
            if (!isCanonical && !isPlainWeather)
            {
                DetectionNotes.NoteTimes(statistics, series, options.TimeZone, report);
                DetectionNotes.NoteStampSide(statistics.Roles.Time, series, options, side, report);
            }
            DetectionNotes.WarnOfClockChanges(series.Select(each => each.Group), options.TimeZone, report);
        }

        HourlyTable ToHours(List<ValueSeries> series)
        {
            NoteTimes(series);
            List<ValueSeries> withMarks = [.. series, .. EstimateColumns.Of(series, statistics, report)];
            return EstimateColumns.Absorb(
                Resampler.ToHours(statistics, withMarks, options with { Stamps = side.Side }, isCanonical, report));
        }

        var (table, read) = options.Values == ValueKind.Temperature
            ? ReadWeather(statistics, ToHours, report)
            : ReadMeters(statistics, ToHours, options, isCanonical, report);
        if (options.FoldsNotes)
            report.Fold(DetectionNotes.Summary(table, statistics, read, options.TimeZone));
        return table;
    }

    /// <summary>Samples the text. It is first rewritten if its dates are split over columns or run across the top.</summary>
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

    private static (HourlyTable, List<ValueSeries>) ReadWeather(
        RowStatistics statistics, Func<List<ValueSeries>, HourlyTable> toHours, TableReport report)
    {
        List<ValueSeries> series = [WeatherChoice.Choose(ValueSeries.AllIn(statistics), statistics.Roles, report)];
        return (toHours(series), series);
    }

    /// <summary>Sums the meters into hours, and does so again if the hours show that a meter repeats others or measures them all.</summary>
    private static (HourlyTable, List<ValueSeries>) ReadMeters(
        RowStatistics statistics, Func<List<ValueSeries>, HourlyTable> toHours, TableOptions options, bool isCanonical, TableReport report)
    {
        if (isCanonical && statistics.RowCount > 2
            && statistics.Groups[0].Spacing.ShortestGap is >= 23 * TimeSpan.TicksPerHour and < long.MaxValue)
        {
            throw report.RefuseCoarse("the rows are a day or more apart");
        }
        var all = ValueSeries.AllIn(statistics);
        if (CanonicalForm.HasCanonicalHours(statistics))
            all.RemoveAll(each => EstimateColumns.IsOne(each.Column.Title));
        var picks = new ColumnPicks(all, options, report);
        var choice = new MeterChoice(statistics, options, isCanonical, picks, report);
        (HourlyTable, List<MeterAmounts>) Sum(List<ValueSeries> meters)
        {
            choice.NoteValues(meters);
            var named = NodeNames.Assign(meters, statistics, options, isCanonical, picks, report);
            var hours = toHours(named);
            var columns = hours.Columns.Index().ToDictionary(column => column.Item, column => column.Index);
            return (hours, [.. meters.Zip(named, (series, own) => new MeterAmounts(series, own.Node, () => hours[columns[own.Node]],
                series.RoundingKwh((double)TimeSpan.TicksPerHour / statistics.Groups[series.Group.Index].Spacing.Step)))]);
        }

        var chosen = choice.Choose(all);
        var linesBefore = report.LineCount;
        var (table, amounts) = Sum(chosen);
        var (kept, warnings) = DoubleCounting.Prevent(amounts, isCanonical, options, picks, report);
        if (!kept.Select(series => series.Node).SequenceEqual(chosen.Select(series => series.Node)))
        {
            report.KeepFirst(linesBefore);
            (table, amounts) = Sum(kept);
        }
        warnings.ForEach(report.Warn);
        if (!isCanonical && !options.ListsEveryNode && MainMeter.ExactTotal(amounts, report) is { } total)
            table = WithTotal(table, total);
        if (options.ExplainsColumns)
            DetectionNotes.ExplainMeters(amounts, isCanonical, options, report);
        if (options.OnColumn is { } tell)
            amounts.ForEach(meter => tell(picks.HeaderOf(meter.Series), meter.Node));
        return (table, kept);
    }

    private static HourlyTable WithTotal(HourlyTable table, double[] total) => new(
        table.Start,
        table.Columns,
        [.. table.Columns.Select((node, column) => node == NodePath.Root ? total : table[column].ToArray())],
        [.. table.Columns.Select((_, column) => table.Estimated(column) is { IsEmpty: false } marks ? marks.ToArray() : null)]);

    /// <summary>Counts the rows, and counts them again if the first pass shows that they were grouped or placed in time wrongly.</summary>
    private static RowStatistics CountRows(
        TableText text, ColumnRoles roles, CellConventions conventions, TableOptions options, TableReport report,
        out StampSideChoice side)
    {
        RowStatistics Take(ColumnRoles assumedRoles, StampSide? assumedSide) =>
            new(new RowReader(text, assumedRoles, conventions, options with { Stamps = assumedSide }, report), assumedRoles, report);

        var statistics = Take(roles, options.Stamps);
        try
        {
            // Times that repeat often may belong to several meters, named in a column whose title does not say so.
            while ((20 * statistics.Repeats >= statistics.RowCount || statistics.Repeats >= ManyRepeats)
                && Regroup(statistics, other => Take(other, options.Stamps)) is { } better)
            {
                Replace(ref statistics, better);
            }
            while (statistics.Reader.Groups.Descriptions.Mixed is { } medium)
                Replace(ref statistics, Take(statistics.Roles.WithName(medium), options.Stamps));

            if (!CanonicalForm.HasCanonicalHours(statistics)
                && ClockEvidence.Find(text, statistics, conventions, options, report) is { } otherClock)
            {
                conventions = otherClock;
                Replace(ref statistics, Take(statistics.Roles, options.Stamps));
            }

            side = StampSideChoice.Decide(statistics, options);
            if (side.Side == StampSide.End && options.Stamps is null
                && statistics.Reader.Groups.All.Exists(group => group.Times.SawRepeat || group.Times.Skipped is not null))
            {
                Replace(ref statistics, Take(statistics.Roles, StampSide.End));
            }
            return statistics;
        }
        catch
        {
            statistics.Dispose();
            throw;
        }
    }

    private static RowStatistics? Regroup(RowStatistics statistics, Func<ColumnRoles, RowStatistics> take)
    {
        foreach (var other in statistics.Roles.WithAnotherName().Select(take))
        {
            if (other.Repeats <= 0.9 * statistics.Repeats && other.Groups.Count < other.RowCount)
                return other;
            other.Dispose();
        }
        return null;
    }

    private static void Replace(ref RowStatistics statistics, RowStatistics better)
    {
        statistics.Dispose();
        statistics = better;
    }
}
