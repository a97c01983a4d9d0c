using System.Runtime.CompilerServices;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Maintenance;

/// <summary>Prints stored hours a part at a time, so that memory does not grow with the length of the history.</summary>
internal sealed class HourExport(SiteClient client, string[] nodes, HourPeriod period, double minCoverage)
{
    private const int MaxCellsInPart = 500_000;
    private const int MinDaysInPart = 7, MaxDaysInPart = 366;

    private long printed, leftOut, estimated;

    /// <summary>False if the period may be centuries longer than the history. It is then read as one part.</summary>
    public required bool IsPeriodTight { get; init; }

    private IEnumerable<HourPeriod> Parts
    {
        get
        {
            var days = Math.Clamp(MaxCellsInPart / HoursIn.Day / nodes.Length, MinDaysInPart, MaxDaysInPart);
            var length = IsPeriodTight ? TimeSpan.FromDays(days) : period.To - period.From;
            for (var from = period.From; from < period.To; from += length)
                yield return new HourPeriod(from, from + length < period.To ? from + length : period.To);
        }
    }

    public async Task WriteAsync(
        Terminal terminal, TimeZoneInfo zone, OutputFormat format, bool marksEstimated, CancellationToken cancellation)
    {
        if (format == OutputFormat.Json)
            HoursView.WriteJson(terminal.Out, ByNodeAsync(cancellation).ToBlockingEnumerable(cancellation), zone);
        else
            await WriteTableAsync(terminal.Out, zone, format, marksEstimated, cancellation);

        if (leftOut > 0)
        {
            terminal.Note($"{leftOut} hour(s) observed for less than {minCoverage:0%} are left empty. "
                + "To see them, add --min-coverage 0 or --format json.");
        }
        if (printed == 0)
            terminal.Note("There are no hours to print.");
        if (format != OutputFormat.Json && !marksEstimated)
            HoursView.NoteUnmarked(terminal, estimated);
    }

    private async Task WriteTableAsync(
        TextWriter writer, TimeZoneInfo zone, OutputFormat format, bool marksEstimated, CancellationToken cancellation)
    {
        // The header names the columns of marks, so they have to be found first.
        HashSet<string> marked = [];
        if (marksEstimated)
        {
            await foreach (var (node, _) in ByNodeAsync(cancellation).Where(each => each.Hours.Exists(hour => hour.Origin.IsEstimated())))
                marked.Add(node);
            (printed, leftOut, estimated) = (0, 0, 0);
        }

        var isFirst = true;
        await foreach (var part in TablesAsync(cancellation).DefaultIfEmpty(EmptyRows(DateTimeOffset.UnixEpoch, 0)))
        {
            var table = marked.Count > 0 ? EstimateColumns.Append(part, column => marked.Contains(nodes[column])) : part;
            if (isFirst || format == OutputFormat.Table)
                HoursView.Write(writer, table, zone, format);
            else
                TableWriter.WriteRows(writer, table, zone);
            isFirst = false;
        }
    }

    /// <summary>Gives tables that follow each other with no gap, from the first hour that has a value to the last.</summary>
    private async IAsyncEnumerable<HourlyTable> TablesAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        DateTimeOffset? next = null;
        foreach (var part in Parts)
        {
            var series = new List<StoredHour>[nodes.Length];
            foreach (var (column, node) in nodes.Index())
                series[column] = await ReadAsync(node, part, cancellation);
            if (series.Where(hours => hours.Count > 0).ToList() is not [_, ..] filled)
                continue;

            var (start, end) = (filled.Min(hours => hours[0].Start), filled.Max(hours => hours[^1].Start).AddHours(1));
            for (var from = next ?? start; from < start; from = from.AddDays(MinDaysInPart))
                yield return EmptyRows(from, (int)Math.Min((start - from).TotalHours, MinDaysInPart * HoursIn.Day));
            yield return TableOf(series, start, (int)(end - start).TotalHours);
            next = end;
        }
    }

    private async IAsyncEnumerable<(string Node, List<StoredHour> Hours)> ByNodeAsync(
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (var node in nodes)
        {
            foreach (var part in Parts)
                yield return (node, await ReadAsync(node, part, cancellation));
        }
    }

    private async Task<List<StoredHour>> ReadAsync(string node, HourPeriod part, CancellationToken cancellation)
    {
        var hours = (await client.AskAsync(new HoursRequest(node, part.From, part.To), cancellation)).Hours.Expected();
        leftOut += hours.RemoveAll(hour => hour.Coverage < minCoverage);
        printed += hours.Count;
        estimated += hours.Count(hour => hour.Origin.IsEstimated());
        return hours;
    }

    private HourlyTable EmptyRows(DateTimeOffset start, int count) => TableOf([.. nodes.Select(_ => new List<StoredHour>())], start, count);

    private HourlyTable TableOf(List<StoredHour>[] series, DateTimeOffset start, int count)
    {
        var columns = Array.ConvertAll(series, _ => new double[count]);
        var marks = Array.ConvertAll(series, _ => new bool[count]);
        foreach (var (column, hours) in series.Index())
        {
            Array.Fill(columns[column], double.NaN);
            foreach (var hour in hours)
            {
                var row = (int)(hour.Start - start).TotalHours;
                (columns[column][row], marks[column][row]) = (HoursView.Kwh(hour), hour.Origin.IsEstimated());
            }
        }
        return new HourlyTable(start, nodes, columns, marks);
    }
}
