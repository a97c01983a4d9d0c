using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Makes the last pass over a file, which sums its rows into hours, and warns of what was left out or estimated.</summary>
internal static class Resampler
{
    public static HourlyTable ToHours(
        RowStatistics statistics, List<ValueSeries> series, TableOptions options, bool isCanonical, TableReport report)
    {
        var frame = HourFrame.For(statistics, series, options.TimeZone, isCanonical, report);
        var byGroup = new GroupResampler?[statistics.Groups.Count];
        foreach (var group in series.GroupBy(each => each.Group.Index))
            byGroup[group.Key] = new GroupResampler([.. group], statistics, frame, options, isCanonical, report);

        // A logger may still be writing to the file. Rows that it has added since the first pass are not read.
        var first = statistics.Reader.Earliest.Ticks;
        var last = statistics.Reader.Latest.Ticks;
        var left = statistics.RowCount;
        foreach (var row in statistics.Rows())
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
            report.Warn($"the file has no row for {table.Hours - groups[0].Count} of {table.Hours} hours. These hours count as missing.");
        else if (!isCanonical && options.Values != ValueKind.Temperature)
            NoteHours([.. groups.SelectMany(group => group.Sums)], table, report);
        return table;
    }

    private static HourlyTable Assemble(GroupResampler[] groups, List<ValueSeries> series, HourFrame frame, bool isCanonical)
    {
        var range = frame.Touched(groups.Min(group => group.Extent.From), groups.Max(group => group.Extent.To));
        var sums = groups.SelectMany(group => group.Series.Zip(group.Sums)).ToLookup(each => each.First.Node, each => each.Second);
        string[] nodes = [.. series.Select(each => each.Node).Distinct()];
        var columns = nodes.Select(node =>
        {
            // Columns that are given the same node, such as two tariffs, are added up.
            var kwh = isCanonical ? sums[node].First().Values : sums[node].First().Values[range];
            foreach (var other in sums[node].Skip(1))
                Add(kwh, other.Values.AsSpan(range));

            // Rounding removes the noise that sums and differences leave in the last digits. Adding zero turns -0 into 0.
            for (var hour = 0; hour < kwh.Length && !isCanonical; hour++)
                kwh[hour] = Math.Round(kwh[hour], 9) + 0.0;
            return kwh;
        });
        var start = new DateTimeOffset(frame.StartTicks, TimeSpan.Zero).AddHours(range.Start.Value);
        return new HourlyTable(start, nodes, [.. columns], [.. nodes.Select(node => EstimatedInAny(sums[node], range))]);
    }

    private static bool[]? EstimatedInAny(IEnumerable<HourSums> parts, Range range) => parts
        .Select(part => part.Estimated?[range])
        .Aggregate((any, marks) => any is null || marks is null ? any ?? marks : [.. any.Zip(marks, (one, other) => one || other)]);

    /// <summary>
    /// Adds a column to a node. Columns that never overlap are tariffs, and fill each other's gaps. Otherwise a missing part makes the
    /// sum missing.
    /// </summary>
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

    /// <summary>If tariffs stay separate nodes, a forecast fills the gaps of each one, and so counts the meter twice.</summary>
    private static void WarnOfTariffs(HourlyTable table, TableReport report)
    {
        int[] withGaps = [.. Enumerable.Range(0, Math.Min(table.Columns.Count, 8))
            .Where(column => table[column].Count(double.NaN) is var missing && missing > 0 && missing < table.Hours)];
        var turns = withGaps.Where(one => withGaps.Any(other => other != one && NeverOverlap(table[one], table[other]))).ToList();
        if (turns.Count > 0)
        {
            report.Warn($"the columns {TableReport.List(turns.Select(column => table.Columns[column]))} never have a value in the same "
                + "hour. If they are tariffs of one meter, give them the same node with --column, so that they are added up.");
        }
    }

    private static void WarnOfRows(GroupResampler[] groups, TableOptions options, TableReport report)
    {
        Occurrences.Of(groups.Select(group => group.Repeats.Copies))
            .Warn(report, "this row repeats another row, and is counted only once.");
        var rule = options.Duplicates?.ToString().ToLowerInvariant();
        Occurrences.Of(groups.Select(group => group.Repeats.Settled))
            .Warn(report, $"this row has the same time as another row, so --duplicates {rule} is applied.");
        if (groups.Select(group => group.Repeats).Where(each => each.Conflicts.Count > 0)
            .MinBy(each => each.Conflicts.FirstLine) is { } first)
        {
            var time = IsoStamp.Format(new DateTimeOffset(first.FirstConflictTicks, TimeSpan.Zero), options.TimeZone);
            Occurrences.Of(groups.Select(group => group.Repeats.Conflicts)).Warn(report,
                $"the time {time} is repeated with different values, so neither is used. "
                + "To use them, give --duplicates first, last or sum.");
        }
        Occurrences.Of(groups.Select(group => group.Placeholders))
            .Warn(report, "this row has a value such as -9999, which loggers write for no reading. It counts as missing.");
    }

    private static void WarnOfRegisters(RegisterSteps[] registers, TableReport report)
    {
        Occurrences.Of(registers.Select(each => each.Resets))
            .Warn(report, "a register resets or jumps here, so the energy of that interval counts as missing.");
        Occurrences.Of(registers.Select(each => each.Outliers))
            .Warn(report, "a register reading does not fit the readings before and after it, and is left out.");
        var spread = Occurrences.Of(registers.Select(each => each.SpreadGaps));
        var lost = Occurrences.Of(registers.Select(each => each.LongGaps));
        spread.Warn(report, $"a register has no readings for some hours. In all, {spread.Kwh:0.###} kWh is spread evenly over such gaps.");
        lost.Warn(report,
            $"a register has no readings for more than a day. Such gaps count as missing, and their {lost.Kwh:0.###} kWh is left out.");
    }

    private static void NoteHours(HourSums[] sums, HourlyTable table, TableReport report)
    {
        var missing = 0;
        for (var column = 0; column < table.Columns.Count; column++)
            missing += table[column].Count(double.NaN);
        var parts = sums.Sum(each => each.PartHours);
        var scaled = sums.Sum(each => each.ScaledHours);
        if (scaled > 0)
        {
            report.Warn($"for {TableReport.Count(scaled, "hourly value")}, the readings cover a little less than the hour. "
                + "Such values are scaled up to the whole hour.");
        }
        report.Add(
            $"the result has {TableReport.Count(table.Hours, "hour")} of {TableReport.Count(table.Columns.Count, "meter")}"
                + (missing > 0 ? $", with {TableReport.Count(missing, "missing value")}." : ".")
                + (parts > 0 ? $" For {parts} of these, the readings cover only part of the hour." : ""),
            isWarning: missing > 0 || parts > 0);
    }
}
