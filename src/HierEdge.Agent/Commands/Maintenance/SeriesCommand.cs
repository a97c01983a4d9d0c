using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class SeriesCommand
{
    public static Verb Create(Terminal terminal)
    {
        var words = new Argument<string[]>("ACTION")
        {
            Description = "Write 'rename OLD NEW' or 'remove NAME'. Without an action, the series are listed.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Table);
        var dryRun = CommonOptions.DryRun();
        var merge = new Option<bool>("--merge") { Description = "Let rename join OLD with the hours that NEW has already." };
        var command = new Verb("series", "List the stored series, or rename or remove one.") { words };
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Changes, dryRun, merge);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, cancellation) =>
        {
            Request request = parsed.GetValue(words) switch
            {
                null or [] or ["list"] => new ListSeriesRequest(),
                ["rename", var old, var name] => new RenameSeriesRequest(old, name, parsed.GetValue(merge), parsed.GetValue(dryRun)),
                ["remove", var name] => new RemoveSeriesRequest(name, parsed.GetValue(dryRun)),
                var other => throw new InputException(
                    $"series does not take '{string.Join(' ', other)}'. Write 'series', 'series rename OLD NEW' or 'series remove NAME'."),
            };
            if (parsed.GetValue(merge) && request is not RenameSeriesRequest)
                throw new InputException("--merge is only for 'series rename OLD NEW'. Leave it out.");

            // A running agent checks its own site file, which may be older than this one.
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            if (parsed.GetValue(words) is [_, var changed, ..])
                StoredSeries.CheckUnused(site, changed);
            using var client = terminal.ConnectToExisting(site);
            var reply = await client.AskAsync(request, cancellation);
            if (request is RenameSeriesRequest rename)
                DescribeRename(terminal, site, reply.SeriesChange.Expected(), rename.DryRun);
            else if (request is RemoveSeriesRequest remove)
                DescribeRemoval(terminal.Out, site, reply.SeriesChange.Expected(), remove.DryRun);
            else
                List(terminal, site, reply, parsed.GetValue(format));
        });
        return command.WithExamples("hieredge series", "hieredge series rename Main_meter total --dry-run", "hieredge series remove test");
    }

    private static void List(Terminal terminal, Site site, Reply reply, OutputFormat format)
    {
        SeriesView.Write(terminal.Out, reply.Summaries.Expected(), site, format);
        if (reply.RemovedSeries is [_, ..] removed)
        {
            var names = string.Join(", ", removed.Select(AgentAdvice.Quoted));
            terminal.Note($"'hieredge series rename' can bring back the removed series {names}.");
        }
    }

    private static void DescribeRename(Terminal terminal, Site site, SeriesChange change, bool dryRun)
    {
        var (series, name, sharedHours, hasTotal) = change;
        terminal.Out.WriteLine($"{(dryRun ? "Would rename" : "Renamed")} {series.Name} to {name}: {SeriesView.Describe(series, site)}.");
        if (sharedHours > 0)
        {
            terminal.Note($"Both series have {sharedHours} of these hours. There, a measured value wins over an imported one, two parts of "
                + $"one hour are added, and otherwise {name} keeps its value.");
        }
        if (site.Meters.All(meter => meter.Node != name))
            terminal.Note($"'{name}' is not a meter in the site file, so it is stored but not forecast.");
        if (hasTotal)
            terminal.Note($"The lifetime total stays with the old name. To move it, give the meter renamed_from = \"{series.Name}\".");
    }

    private static void DescribeRemoval(TextWriter writer, Site site, SeriesChange change, bool dryRun)
    {
        writer.WriteLine($"{(dryRun ? "Would remove" : "Removed")} {change.Series.Name}: {SeriesView.Describe(change.Series, site)}.");
        if (dryRun)
            return;
        var config = site.FilePath == Site.DefaultFilePath ? "" : $" --config {AgentAdvice.Quoted(site.FilePath)}";
        writer.WriteLine($"To bring it back: hieredge series rename {AgentAdvice.Quoted(change.NewName)} {change.Series.Name}{config}");
    }
}
