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
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = ReadingFlags.FileHelp };
        var config = CommonOptions.Config();
        var timeZone = CommonOptions.TimeZone();
        var dryRun = CommonOptions.DryRun();
        var replace = new Option<bool>("--replace") { Description = "Also replace hours that were measured or corrected here." };
        var command = new Verb("import", "Add past hours from a file to the store.") { file };
        command.Add(OptionGroup.Site, config, timeZone);
        command.Add(OptionGroup.Changes, dryRun, replace);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var path = parsed.GetRequiredValue(file);
            var options = ReadingFlags.Read(parsed, parsed.GetValue(timeZone) ?? site.TimeZone);
            List<(string Header, string Node)> columns = [];
            var read = terminal.ReadTable(path, options with
            {
                SiteNodes = [.. site.Meters.Select(meter => meter.Node)],
                OnColumn = (header, node) => columns.Add((header, node)),
            });
            var table = WithSiteSpelling(site, read);
            CheckAgainstSite(terminal, site, table, path);
            TableImport.Check(table, site.TimeZone);

            var request = new ImportRequest(Table.Of(table), parsed.GetValue(replace), parsed.GetValue(dryRun));
            using var client = terminal.Connect(site);
            var summary = (await client.AskAsync(request, cancellation)).Imported.Expected();
            terminal.Out.WriteLine(
                $"{(request.DryRun ? "Would import" : "Imported")} {table.Columns.Count} column(s) from "
                + $"{IsoStamp.Format(table.Start, site.TimeZone)} to {IsoStamp.Format(table.End, site.TimeZone)}: "
                + $"{summary.Added} hours added, {summary.Replaced} replaced, {summary.Unchanged} already there.");
            if (summary.KeptMeasured > 0)
                terminal.Note($"{summary.KeptMeasured} measured or corrected hours were kept. To overwrite them, add --replace.");
            var storedAs = read.Columns.Zip(table.Columns).ToDictionary();
            terminal.Notes(ColumnAdvice.Notes(
                site, [.. columns.Select(each => each with { Node = storedAs.GetValueOrDefault(each.Node, each.Node) })], !request.DryRun));
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge import last-year.csv", "hieredge import portal.xlsx --column \"Main meter=mains\" --config site.toml --dry-run");
    }

    /// <summary>
    /// Unicode can write an accented letter in two ways, and the reader uses only one. A column takes the site file's
    /// spelling of its meter, because the meter's hours are stored under that spelling.
    /// </summary>
    private static HourlyTable WithSiteSpelling(Site site, HourlyTable table)
    {
        string[] meters = [.. site.Meters.Select(meter => meter.Node)];
        var unmatched = meters.Except(table.Columns).ToLookup(node => NameText.Normalize(node));
        string[] columns = [.. table.Columns.Select(node => meters.Contains(node) ? node : unmatched[node].FirstOrDefault(node))];
        return columns.SequenceEqual(table.Columns) ? table : (Table.Of(table) with { Columns = columns }).ToHourly();
    }

    private static void CheckAgainstSite(Terminal terminal, Site site, HourlyTable table, string path)
    {
        if (site.Hours.StartOf(table.Start) != table.Start)
        {
            throw new InputException($"The hours of {path} start at {IsoStamp.Format(table.Start, site.TimeZone)}, which is not "
                + $"on the hour in {site.TimeZone.Id}. Check --timezone, and the offsets in the file.");
        }

        // A clock that is not yet synchronised is behind by the time the gateway was off, so the near future only gets a note.
        // A clock that shows a year before 2024 was never set, and says nothing about the file.
        var now = TimeProvider.System.GetUtcNow();
        var inFuture = $"{path} runs to {IsoStamp.Format(table.End, site.TimeZone)}, which is in the future. "
            + "Check the dates in the file, and the clock of this machine.";
        if (now.Year >= 2024 && table.End > now.AddYears(2))
            throw new InputException(inFuture);
        if (table.End > now.AddDays(1))
            terminal.Note(inFuture);
    }
}
