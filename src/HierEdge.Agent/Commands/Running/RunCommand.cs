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
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            using var store = await SiteClient.OpenUnlessRunningAsync(site, terminal.Host(), stopping) ?? throw new FailureException(
                $"Another agent is already running on {site.StorageDirectory}. Stop it, or give this one its own storage.directory.");
            var gateway = new Gateway(store);
            var broker = new HostedBroker(site.Mqtt, store.Host.Time, store.Host.Log);
            await gateway.RunAsync(gateway.Parts with { Broker = broker.Parts }, stopping);
        });
        return command.WithExamples("hieredge run --config site.toml");
    }
}
