using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Commands.Running;

internal static class RunCommand
{
    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var command = new Verb("run", "Count, store, forecast and publish, until you stop the agent.");
        command.Add(OptionGroup.Site, config);
        command.SetAction(async (parsed, stopping) =>
        {
            var reloads = new Wakeup();
            using var hangups = Hangups.HandleEvenUnderNohup(reloads.Wake);
            try
            {
                await RunAsync(parsed.GetRequiredValue(config), terminal, reloads, stopping);
            }
            catch (Exception failure) when (failure is InputException or FailureException or IOException)
            {
                Watchdog.Failed(failure.Message);
                throw;
            }
        });
        return command.WithExamples("hieredge run --config site.toml");
    }

    private static async Task RunAsync(string path, Terminal terminal, Wakeup reloads, CancellationToken stopping)
    {
        var site = SiteFile.Load(path);
        // On a disk that fails, the agent counts in memory until the disk works. A sandbox never changes, so those counts would be lost.
        if (Sandbox.WhyNoStoreIn(site.StorageDirectory) is { } reason)
            throw new InputException(reason);
        using var store = await SiteClient.OpenUnlessRunningAsync(site, terminal.Host(), stopping) ?? throw new FailureException(
            $"Another agent is already running on {site.StorageDirectory}. Stop it, or give this one its own storage.directory.");
        using var presence = AgentPresence.Announce(site.StorageDirectory);
        await new Gateway(store) { LoadSite = () => SiteFile.Load(path), Reloads = reloads, HostsBroker = true }.RunAsync(stopping);
    }
}
