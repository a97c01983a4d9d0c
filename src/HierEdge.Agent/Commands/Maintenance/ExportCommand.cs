using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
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
            var stored = await client.AskAsync(new SeriesRequest(), cancellation);
            var period = stored.Extent is { } extent
                ? new HourPeriod(new[] { range.From, extent.From }.Max(), new[] { range.To, extent.To }.Min())
                : new HourPeriod(range.From, range.To);

            // The site's meters come in their order, and then any other series that is stored.
            string[] nodes = [.. site.Meters.Select(meter => meter.Node).Union(stored.Series.Expected().Order(StringComparer.Ordinal))];
            var export = new HourExport(client, nodes, period, minCoverage) { IsPeriodTight = stored.Extent is not null };
            terminal.NoteSimulated(site);
            await export.WriteAsync(terminal, zone, parsed.GetValue(format), parsed.GetValue(marks), cancellation);
        });
        return command.WithExamples(
            "hieredge export > history.csv", "hieredge export --from 2026-03-01 --to 2026-04-01 --format json");
    }
}
