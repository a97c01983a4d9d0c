using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Rows to hours: the last pass over a file, and the notes on what it met.</summary>
internal static class Resampler
{
    public static HourlyTable ToHours(RowStatistics survey, List<ValueSeries> series, TableOptions options, bool isCanonical, TableReport report)
    {
        var frame = HourFrame.For(survey, series, options.TimeZone, isCanonical, report);
        var byGroup = new GroupResampler?[survey.Groups.Count];
        foreach (var group in series.GroupBy(each => each.Group.Index))
            byGroup[group.Key] = new GroupResampler([.. group], survey, frame, options, isCanonical, report);

        // A logger may still be writing to the file. What it has added since the survey is left for next time.
        var (first, last, left) = (survey.Reader.Earliest.Ticks, survey.Reader.Latest.Ticks, survey.RowCount);
        foreach (var row in survey.Rows())
        {
            if (row.Ticks < first || row.Ticks > last || row.Group >= byGroup.Length)
                break;
            byGroup[row.Group]?.Add(row);
            if (--left == 0)
                break;
        }
        if (left > 0)
            throw report.Refuse("the file changed while it was being read. Try again, or read a copy.");

        GroupResampler[] groups = [.. byGroup.OfType<GroupResampler>()];
        Array.ForEach(groups, group => group.Finish());
        var table = Assemble(groups, series, frame, isCanonical);
        WarnOfRows(groups, options, report);
        WarnOfRegisters([.. groups.SelectMany(group => group.Registers).OfType<RegisterSteps>()], report);
        if (!isCanonical)
            WarnOfTariffs(table, report);
        if (isCanonical && table.Hours > groups[0].Count)
            report.Note($"no row for {table.Hours - groups[0].Count} of {table.Hours} hours; these count as missing.");
        else if (!isCanonical && options.Values != ValueKind.Temperature)
            NoteHours([.. groups.SelectMany(group => group.Sums)], table, report);
        return table;
    }

    private static HourlyTable Assemble(GroupResampler[] groups, List<ValueSeries> series, HourFrame frame, bool isCanonical)
    {
        var range = frame.Touched(groups.Min(group => group.Extent.From), groups.Max(group => group.Extent.To));
        var sums = groups.SelectMany(group => group.Series.Zip(group.Sums)).ToLookup(each => each.First.Node, each => each.Second.Values);
        string[] nodes = [.. series.Select(each => each.Node).Distinct()];
        var columns = nodes.Select(node =>
        {
            // Columns that are given the same node, such as two tariffs, are added up.
            var kwh = isCanonical ? sums[node].First() : sums[node].First()[range];
            foreach (var other in sums[node].Skip(1))
                Add(kwh, other.AsSpan(range));

            // Sums and differences leave noise in the last digits.
            for (var hour = 0; hour < kwh.Length && !isCanonical; hour++)
                kwh[hour] = Math.Round(kwh[hour], 9) + 0.0;
            return kwh;
        });
        return new HourlyTable(new DateTimeOffset(frame.StartTicks, TimeSpan.Zero).AddHours(range.Start.Value), nodes, [.. columns]);
    }

    /// <summary>Tariffs that take turns are each empty while the other runs. Otherwise a missing part makes the sum missing.</summary>
    private static void Add(double[] kwh, ReadOnlySpan<double> other)
    {
        var takeTurns = NeverOverlap(kwh, other);
        for (var hour = 0; hour < kwh.Length; hour++)
            kwh[hour] = !takeTurns ? kwh[hour] + other[hour] : double.IsNaN(kwh[hour]) ? other[hour] : kwh[hour];
    }

    private static bool NeverOverlap(ReadOnlySpan<double> kwh, ReadOnlySpan<double> other)
    {
        for (var hour = 0; hour < kwh.Length; hour++)
        {
            if (!double.IsNaN(kwh[hour] + other[hour]))
                return false;
        }
        return true;
    }

    /// <summary>Left apart, each tariff would have its gaps filled for a forecast, and the meter would count twice.</summary>
    private static void WarnOfTariffs(HourlyTable table, TableReport report)
    {
        int[] gappy = [.. Enumerable.Range(0, Math.Min(table.Columns.Count, 8))
            .Where(column => table[column].Count(double.NaN) is var missing && missing > 0 && missing < table.Hours)];
        var turns = gappy.Where(one => gappy.Any(other => other != one && NeverOverlap(table[one], table[other]))).ToList();
        if (turns.Count > 0)
        {
            report.Note($"{TableReport.List(turns.Select(column => table.Columns[column]))} take turns. If they are one meter's "
                + "tariffs, add them up by giving them the same node with --column.");
        }
    }

    private static void WarnOfRows(GroupResampler[] groups, TableOptions options, TableReport report)
    {
        Occurrences.Of(groups.Select(group => group.Repeats.Copies)).Note(report, "a repeated row is counted once");
        Occurrences.Of(groups.Select(group => group.Repeats.Settled))
            .Note(report, $"a repeated time is settled by --duplicates {options.Duplicates?.ToString().ToLowerInvariant()}");
        if (groups.Select(group => group.Repeats).Where(each => each.Conflicts.Count > 0)
            .MinBy(each => each.Conflicts.FirstLine) is { } first)
        {
            var time = IsoStamp.Format(new DateTimeOffset(first.FirstConflictTicks, TimeSpan.Zero), options.TimeZone);
            Occurrences.Of(groups.Select(group => group.Repeats.Conflicts)).Note(report,
                $"the stamp {time} is repeated with different values, so neither is used; --duplicates first, last or sum settles it");
        }
        Occurrences.Of(groups.Select(group => group.Placeholders)).Note(report, "a value such as -9999 is taken to mean that there is none");
    }

    private static void WarnOfRegisters(RegisterSteps[] registers, TableReport report)
    {
        Occurrences.Of(registers.Select(each => each.Resets)).Note(report, "a register resets or jumps; the energy of that interval is unknown");
        Occurrences.Of(registers.Select(each => each.Outliers)).Note(report, "a register reading does not fit its neighbours, and is left out");
        var (spread, lost) = (Occurrences.Of(registers.Select(each => each.SpreadGaps)), Occurrences.Of(registers.Select(each => each.LongGaps)));
        spread.Note(report, $"a register has no readings for some hours; {spread.Kwh:0.###} kWh is spread evenly over such gaps");
        lost.Note(report, $"a register has no readings for over a day; such gaps are missing, with their {lost.Kwh:0.###} kWh");
    }

    private static void NoteHours(HourSums[] sums, HourlyTable table, TableReport report)
    {
        var missing = 0;
        for (var column = 0; column < table.Columns.Count; column++)
            missing += table[column].Count(double.NaN);
        var (parts, scaled) = (sums.Sum(each => each.PartHours), sums.Sum(each => each.ScaledHours));
        if (scaled > 0)
            report.Note($"{scaled} hourly value(s) have readings for nearly the whole hour, and are scaled up to it.");
        report.Note($"{table.Hours} hours of {table.Columns.Count} meter(s)"
            + (missing > 0 ? $"; {missing} value(s) are missing" : "") + (parts > 0 ? $", {parts} of them only partly covered." : "."));
    }
}
