using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class ExportCommand
{
    private static readonly DateTimeOffset MinTime = new(1900, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset MaxTime = new(2201, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Csv);
        var timeZone = CommonOptions.TimeZone();
        var from = TimeFlags.Create("--from", "Start at this date or hour, such as 2026-03-01 or 2026-03-01T08:00.");
        var to = TimeFlags.Create("--to", "Stop before this date or hour.");
        var coverage = CommonOptions.Number(
            "--min-coverage",
            "Leave out each hour that was observed for less than this percentage of its time. The default is 90, or 0 for JSON.",
            min: 0, max: 100);
        var marks = CommonOptions.MarkEstimated();
        var command = new Verb("export", "Print the stored hours.");
        command.Add(OptionGroup.Site, config, timeZone);
        command.Add(OptionGroup.Period, from, to);
        command.Add(OptionGroup.Printing, format, coverage, marks);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var zone = parsed.GetValue(timeZone) ?? site.TimeZone;
            var range = (From: TimeFlags.Read(parsed, from, zone) ?? MinTime, To: TimeFlags.Read(parsed, to, zone) ?? MaxTime);
            if (range.From >= range.To)
                throw new InputException("--from is not earlier than --to. Give the start as --from, and the end as --to.");

            // JSON gives the coverage of each hour. A table does not, so there a partly observed hour would look like low use.
            var minCoverage = parsed.GetValue(coverage) / 100.0
                ?? (parsed.GetValue(format) == OutputFormat.Json ? 0 : ModelHistory.MinCoverage);
            using var client = terminal.ConnectToExisting(site);
            var series = await ReadAsync(client, site, range, cancellation);
            var leftOut = series.Sum(each => each.Hours.RemoveAll(hour => hour.Coverage < minCoverage));
            if (leftOut > 0)
            {
                terminal.Note($"{leftOut} hour(s) observed for less than {minCoverage:0%} are left empty. "
                    + "To see them, add --min-coverage 0 or --format json.");
            }
            if (series.All(each => each.Hours.Count == 0))
                terminal.Note("There are no hours to print.");
            terminal.NoteSimulated(site);
            HoursView.Write(terminal, series, zone, parsed.GetValue(format), parsed.GetValue(marks));
        });
        return command.WithExamples(
            "hieredge export > history.csv", "hieredge export --from 2026-03-01 --to 2026-04-01 --format json");
    }

    /// <summary>Reads the site's meters in their order, and then any other series that is stored.</summary>
    private static async Task<List<(string Node, List<StoredHour> Hours)>> ReadAsync(
        SiteClient client, Site site, (DateTimeOffset From, DateTimeOffset To) range, CancellationToken cancellation)
    {
        var stored = (await client.AskAsync(new SeriesRequest(), cancellation)).Series.Expected();
        List<(string, List<StoredHour>)> series = [];
        foreach (var node in site.Meters.Select(meter => meter.Node).Union(stored.Order(StringComparer.Ordinal)))
            series.Add((node, (await client.AskAsync(new HoursRequest(node, range.From, range.To), cancellation)).Hours.Expected()));
        return series;
    }
}
