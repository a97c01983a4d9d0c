using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Files;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class RestoreCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "Name a file that 'hieredge backup' wrote." };
        var config = CommonOptions.Config();
        var command = new Verb("restore", "Replace the stored hours with a backup. Stop the agent first.") { file };
        command.Add(OptionGroup.Site, config);
        command.SetAction(parsed =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var path = parsed.GetRequiredValue(file);
            if (!File.Exists(path))
                throw new InputException($"There is no file {path}. Name a file that 'hieredge backup' wrote.");
            var hadStore = SiteClient.HasStore(site);
            try
            {
                Restoration.Restore(site, terminal.Host(), path);
            }
            catch (StoreInUseException)
            {
                throw new FailureException($"The agent is running on {site.StorageDirectory}. Stop it first: {AgentAdvice.Stop(site)}");
            }
            terminal.Out.WriteLine($"Restored {path} into {site.StorageDirectory}.");
            if (hadStore)
                terminal.Note("The earlier store is kept in that folder as aside-*. No lifetime total has gone down.");
        });
        return command.WithExamples("hieredge restore /media/usb/athens-1.backup");
    }
}
