using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class ExportCommand
{
    private static readonly DateTimeOffset Earliest = new(1900, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset Latest = new(2201, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static Command Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Csv);
        var timeZone = CommonOptions.TimeZone();
        var from = new Option<string?>("--from") { Description = "The first date or hour to print", HelpName = "TIME" };
        var to = new Option<string?>("--to") { Description = "The date or hour to stop before", HelpName = "TIME" };
        var coverage = CommonOptions.Number(
            "--min-coverage", "Leave out hours that were observed for less than this percentage [default: 90; 0 in JSON]", 0, 100);
        var command = new Command("export", "Print the stored hours") { config, format, timeZone, from, to, coverage };
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var zone = parsed.GetValue(timeZone) ?? site.TimeZone;
            var range = (From: ReadTime(parsed, from, zone) ?? Earliest, To: ReadTime(parsed, to, zone) ?? Latest);
            if (range.From >= range.To)
                throw new InputException("--from must be earlier than --to.");

            // JSON says how much of each hour was seen. A table cannot, and there a partial hour would pass for low use.
            var leastCoverage = parsed.GetValue(coverage) / 100.0
                ?? (parsed.GetValue(format) == OutputFormat.Json ? 0 : ModelHistory.MinCoverage);
            using var client = terminal.ConnectToExisting(site);
            var series = await ReadAsync(client, site, range, cancellation);
            var leftOut = series.Sum(each => each.Hours.RemoveAll(hour => hour.Coverage < leastCoverage));
            if (leftOut > 0)
            {
                terminal.Note($"{leftOut} hour(s) observed for less than {leastCoverage:0%} are left empty. "
                    + "--min-coverage 0 or --format json shows them.");
            }
            if (series.All(each => each.Hours.Count == 0))
                terminal.Note("There are no hours to print.");
            ExportView.Write(terminal.Out, series, zone, parsed.GetValue(format));
        });
        return command.WithExamples(
            "hieredge export > history.csv", "hieredge export --from 2026-03-01 --to 2026-04-01 --format json");
    }

    /// <summary>The site's meters in their order, then whatever else is stored.</summary>
    private static async Task<List<(string Node, List<StoredHour> Hours)>> ReadAsync(
        SiteClient client, Site site, (DateTimeOffset From, DateTimeOffset To) range, CancellationToken cancellation)
    {
        var stored = (await client.AskAsync(new SeriesRequest(), cancellation)).Series.Expected();
        List<(string, List<StoredHour>)> series = [];
        foreach (var node in site.Meters.Select(meter => meter.Node).Union(stored.Order(StringComparer.Ordinal)))
            series.Add((node, (await client.AskAsync(new HoursRequest(node, range.From, range.To), cancellation)).Hours.Expected()));
        return series;
    }

    private static DateTimeOffset? ReadTime(ParseResult parsed, Option<string?> option, TimeZoneInfo zone)
    {
        if (parsed.GetValue(option) is not { } text)
            return null;
        if (!IsoStamp.TryParse(text.Length == "2026-03-01".Length ? $"{text}T00:00" : text, out var stamp)
            || stamp.Clock.Year is < 1901 or > 2199)
        {
            throw new InputException($"{option.Name}: '{text}' is not a time such as 2026-03-01 or 2026-03-01T08:00.");
        }
        return new DateTimeOffset(stamp.Clock, stamp.Offset ?? zone.GetUtcOffset(stamp.Clock));
    }
}
