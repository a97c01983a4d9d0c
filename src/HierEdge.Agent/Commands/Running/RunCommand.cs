using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Commands.Running;

internal static class RunCommand
{
    private static readonly TimeSpan BrokerRetryInterval = TimeSpan.FromSeconds(10);

    public static Command Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var command = new Command("run", "Count, store, forecast and publish, until stopped") { config };
        command.SetAction(async (parsed, stopping) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var machine = terminal.Machine();
            using var books = await SiteClient.OpenUnlessRunningAsync(site, machine, stopping) ?? throw new FailureException(
                $"Another agent is already running on {site.StorageDirectory}. Stop it, or give this one its own storage.directory.");

            // The broker outlives the agent, so that the last totals and the offline status still reach subscribers.
            using var hosting = new CancellationTokenSource();
            var broker = site.Mqtt.IsEmbedded ? HostBrokerAsync(site.Mqtt, machine, hosting.Token) : Task.CompletedTask;
            var web = Task.CompletedTask;
            try
            {
                var gateway = new Gateway(books, machine);
                web = WebHosting.RunAsync(new SiteView(books, gateway, machine.Time), machine, hosting.Token);
                await gateway.RunAsync(stopping);
            }
            finally
            {
                await hosting.CancelAsync();
                await Task.WhenAll(broker, web);
            }
        });
        return command.WithExamples("hieredge run --config site.toml");
    }

    private static async Task HostBrokerAsync(MqttSettings settings, HostServices machine, CancellationToken stopping)
    {
        var hasWarned = false;
        do
        {
            try
            {
                await using var broker = await EmbeddedBroker.StartAsync(settings);
                await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (Exception failure) when (failure is PortInUseException or FailureException)
            {
                if (!hasWarned)
                {
                    machine.Log.Warning($"Cannot host a broker: {failure.Message} If a broker has that port, the agent publishes to it; "
                        + $"say so with url = \"mqtt://127.0.0.1:{settings.Port}\" under [mqtt], or choose another port there.");
                }
                hasWarned = true;
            }
        }
        while (await machine.Time.PauseAsync(BrokerRetryInterval, stopping));
    }
}
