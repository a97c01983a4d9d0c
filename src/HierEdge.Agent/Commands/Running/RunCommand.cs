using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;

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
            var path = parsed.GetRequiredValue(config);
            var site = SiteFile.Load(path);
            using var store = await SiteClient.OpenUnlessRunningAsync(site, terminal.Host(), stopping) ?? throw new FailureException(
                $"Another agent is already running on {site.StorageDirectory}. Stop it, or give this one its own storage.directory.");
            await new Gateway(store) { LoadSite = () => SiteFile.Load(path), Reloads = reloads, HostsBroker = true }.RunAsync(stopping);
        });
        return command.WithExamples("hieredge run --config site.toml");
    }
}
