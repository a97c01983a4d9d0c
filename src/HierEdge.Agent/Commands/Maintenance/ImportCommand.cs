using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class ImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = ReadingFlags.FileHelp };
        var config = CommonOptions.Config();
        var timeZone = CommonOptions.TimeZone();
        var dryRun = new Option<bool>("--dry-run") { Description = "Say what would change, and change nothing" };
        var replace = new Option<bool>("--replace") { Description = "Also replace hours that this gateway measured" };
        var command = new Command("import", "Add past hours to the store") { file, config, timeZone, dryRun, replace };
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var path = parsed.GetRequiredValue(file);
            var options = ReadingFlags.Read(parsed, parsed.GetValue(timeZone) ?? site.TimeZone);
            var table = SpeltAsIn(site, terminal.ReadTable(path, options));
            Check(terminal, site, table, path);
            TableImport.Check(table, site.TimeZone);

            var request = new ImportRequest(Table.Of(table), parsed.GetValue(replace), parsed.GetValue(dryRun));
            using var client = terminal.Connect(site);
            var summary = request.DryRun && !SiteClient.HasStore(site)
                ? new ImportSummary(request.Table.Kwh.Sum(column => column.Count(double.IsFinite)), 0, 0, 0)
                : (await client.AskAsync(request, cancellation)).Imported.Expected();
            terminal.Out.WriteLine(
                $"{(request.DryRun ? "Would import" : "Imported")} {table.Columns.Count} column(s) from "
                + $"{IsoStamp.Format(table.Start, site.TimeZone)} to {IsoStamp.Format(table.End, site.TimeZone)}: "
                + $"{summary.Added} hours added, {summary.Replaced} replaced, {summary.Unchanged} already there.");
            if (summary.KeptMeasured > 0)
                terminal.Note($"{summary.KeptMeasured} hours that this gateway measured were kept. --replace overwrites them.");
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge import last-year.csv", "hieredge import portal.xlsx --column \"Main meter=mains\" --config site.toml --dry-run");
    }

    /// <summary>The reader joins accents to their letters, but a meter keeps the spelling that its topics and hours have.</summary>
    private static HourlyTable SpeltAsIn(Site site, HourlyTable table)
    {
        string[] meters = [.. site.Meters.Select(meter => meter.Node)];
        var unmatched = meters.Except(table.Columns).ToLookup(node => NameText.Normalize(node));
        string[] columns = [.. table.Columns.Select(node => meters.Contains(node) ? node : unmatched[node].FirstOrDefault(node))];
        return columns.SequenceEqual(table.Columns) ? table : (Table.Of(table) with { Columns = columns }).ToHourly();
    }

    private static void Check(Terminal terminal, Site site, HourlyTable table, string path)
    {
        if (site.Hours.StartOf(table.Start) != table.Start)
        {
            throw new InputException($"{path}: its hours start at {IsoStamp.Format(table.Start, site.TimeZone)}, which is not on the "
                + $"hour in {site.TimeZone.Id}. Check --timezone, and the offsets in the file.");
        }

        // A gateway that has not had NTP yet may be behind, but by no more than the time since it was last on.
        var now = TimeProvider.System.GetUtcNow();
        var ahead = $"{path} runs to {IsoStamp.Format(table.End, site.TimeZone)}, which is in the future. Check its dates, and the clock.";
        if (now.Year >= 2024 && table.End > now.AddYears(2))
            throw new InputException(ahead);
        if (table.End > now.AddDays(1))
            terminal.Note(ahead);

        string[] meters = [.. site.Meters.Select(meter => meter.Node)];
        string[] unknown = [.. table.Columns.Except(meters)];
        if (unknown is [var only])
        {
            terminal.Note($"'{only}' is not a meter in the site file, so it is stored but not forecast."
                + Spelling.Suggestion(only, meters.Except(table.Columns)) + $" To give it to a meter, add --column {only}=NODE.");
        }
        else if (unknown.Length > 0)
        {
            terminal.Note($"{unknown.Length} columns are not meters in the site file, so they are stored but not forecast: "
                + string.Join(", ", unknown));
        }
    }
}
