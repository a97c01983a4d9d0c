using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Hosting;

/// <summary>The broker that the agent hosts when the site file names none.</summary>
internal sealed class HostedBroker(MqttSettings settings, TimeProvider time, ILog log)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);

    private bool hasWarned;

    public Part[] Parts => settings.IsEmbedded ? [new("hosted broker", RunAsync)] : [];

    private async Task RunAsync(CancellationToken stopping)
    {
        do
        {
            try
            {
                await using var broker = await EmbeddedBroker.StartAsync(settings);
                await Task.Delay(Timeout.Infinite, stopping);
            }
            catch (PortInUseException failure)
            {
                // This is no failure of the part, because a gateway that publishes to the other broker is healthy.
                if (!hasWarned)
                {
                    log.Warning($"Cannot host a broker: {failure.Message} If a broker has that port, the agent publishes to it. "
                        + $"Say so with url = \"mqtt://127.0.0.1:{settings.Port}\" under [mqtt], or choose another port there.");
                }
                hasWarned = true;
            }
        }
        while (await time.PauseAsync(RetryInterval, stopping));
    }
}
