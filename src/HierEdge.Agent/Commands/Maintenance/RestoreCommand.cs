using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Files;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class RestoreCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "Name a file that 'hieredge backup' wrote." };
        var config = CommonOptions.Config();
        var force = new Option<bool>("--force") { Description = "Restore the backup even if it is another site's." };
        var withSiteFile = new Option<bool>("--with-site-file") { Description = "Also put back the site file that is in the backup." };
        var print = new Option<bool>("--print-site-file") { Description = "Only print the site file that is in the backup." };
        var command = new Verb("restore", "Replace the stored hours with a backup. Stop the agent first.") { file };
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Changes, withSiteFile, force);
        command.Add(OptionGroup.Printing, print);
        command.SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(file);
            if (!File.Exists(path))
                throw new InputException($"There is no file {path}. Name a file that 'hieredge backup' wrote.");
            var backup = BackupFile.Read(RealDisk.Instance, path);
            var sitePath = parsed.GetRequiredValue(config);
            if (parsed.GetValue(print))
                terminal.Out.Write(SiteTextIn(backup));
            else if (parsed.GetValue(withSiteFile))
                RestoreWithSiteFile(terminal, backup, SiteFileWriter.CheckedTarget(sitePath, mayReplace: true), parsed.GetValue(force));
            else
                RestoreIntoPresentSite(terminal, backup, sitePath, parsed.GetValue(force));
        });
        return command.WithExamples("hieredge restore /media/usb/athens-1.backup", "hieredge restore athens-1.backup --with-site-file");
    }

    private static void RestoreIntoPresentSite(Terminal terminal, BackupFile backup, string sitePath, bool isForced)
    {
        if (!Path.Exists(sitePath) && backup.Site is { Id: var id })
            throw new InputException($"There is no site file at {sitePath}. To put back the one of '{id}', add --with-site-file.");
        var site = SiteFile.Load(sitePath);
        if (!isForced)
            RefuseForeign(site, backup);
        Restore(terminal, site, backup);
    }

    private static void RestoreWithSiteFile(Terminal terminal, BackupFile backup, string sitePath, bool isForced)
    {
        var text = SiteTextIn(backup);
        Site site;
        try
        {
            site = SiteFile.Parse(text, sitePath);
        }
        catch (InputException refusal)
        {
            throw new InputException($"The site file in {backup.Path} does not load here, so nothing was restored. "
                + $"--print-site-file shows it. {refusal.Message}");
        }

        // A gateway that has never counted is blank, even if it has a site file from 'hieredge init'.
        var present = TryLoad(sitePath);
        if (!isForced && present is not null && SiteClient.HasStore(present))
            RefuseForeign(present, backup);
        Restore(terminal, site, backup);

        // A file with the same settings stays, because it still has its comments.
        if (present?.Fingerprint == site.Fingerprint)
            return;
        if (File.Exists(sitePath))
        {
            var aside = Enumerable.Range(1, int.MaxValue).Select(number => $"{sitePath}.old-{number}").First(name => !Path.Exists(name));
            File.Copy(sitePath, aside);
            terminal.Note($"The earlier site file is kept as {aside}.");
        }
        SiteFileWriter.Write(sitePath, text, mayReplace: true);
        terminal.Out.WriteLine($"Wrote {sitePath} for the site {site.Id}.");
        terminal.Note("A backup has no password, token or certificate. Put back any such file that the site file names.");
    }

    private static void Restore(Terminal terminal, Site site, BackupFile backup)
    {
        var hadStore = SiteClient.HasStore(site);
        try
        {
            Restoration.Restore(site, terminal.Host(), backup);
        }
        catch (StoreInUseException)
        {
            throw new FailureException($"The agent is running on {site.StorageDirectory}. Stop it first: {AgentAdvice.Stop(site)}");
        }
        terminal.Out.WriteLine($"Restored {backup.Path} into {site.StorageDirectory}.");
        if (hadStore)
            terminal.Note("The earlier store is kept in that folder as aside-*. No lifetime total has gone down.");
    }

    private static void RefuseForeign(Site site, BackupFile backup)
    {
        if (Restoration.WhyForeign(site, backup) is { } reason)
        {
            throw new InputException($"{backup.Path} was not restored, because {reason}. It would replace this site's hours, and could "
                + "raise its lifetime totals for good. If it is the right backup, add --force.");
        }
    }

    private static string SiteTextIn(BackupFile backup) => backup.Site?.FileText ?? throw new InputException(
        $"{backup.Path} has no site file, because it is a snapshot or an older backup. Write one with 'hieredge init', and then restore.");

    private static Site? TryLoad(string path)
    {
        try
        {
            return SiteFile.Load(path);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
