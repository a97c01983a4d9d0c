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
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "A file that 'hieredge backup' wrote" };
        var config = CommonOptions.Config();
        var command = new Command("restore", "Replace the stored hours by a backup's, while the agent is stopped") { file, config };
        command.SetAction(parsed =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var path = parsed.GetRequiredValue(file);
            if (!File.Exists(path))
                throw new InputException($"There is no file {path}. Name one that 'hieredge backup' wrote.");
            var hadStore = SiteClient.HasStore(site);
            try
            {
                Restoration.Restore(site, terminal.Machine(), path);
            }
            catch (StoreInUseException)
            {
                throw new FailureException($"The agent is running on {site.StorageDirectory}. Stop it first: {AgentAdvice.Stop(site)}");
            }
            terminal.Out.WriteLine($"Restored {path} into {site.StorageDirectory}.");
            if (hadStore)
                terminal.Note("The store that was there is kept as aside-*, and no lifetime total has gone down.");
        });
        return command.WithExamples("hieredge restore /media/usb/athens-1.backup");
    }
}
