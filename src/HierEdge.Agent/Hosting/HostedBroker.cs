using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Hosting;

/// <summary>The broker that the agent hosts when the site file names none.</summary>
internal static class HostedBroker
{
    public static Part[] Parts(MqttSettings settings) =>
        settings.IsEmbedded ? [new("hosted broker", stopping => RunAsync(settings, stopping))] : [];

    private static async Task RunAsync(MqttSettings settings, CancellationToken stopping)
    {
        try
        {
            await using var broker = await EmbeddedBroker.StartAsync(settings);
            await Task.Delay(Timeout.Infinite, stopping);
        }
        catch (PortInUseException failure)
        {
            throw new FailureException($"Cannot host a broker: {failure.Message} If a broker has that port, the agent publishes to it. "
                + $"Say so with url = \"mqtt://127.0.0.1:{settings.Port}\" under [mqtt], or choose another port there.", failure);
        }
    }
}
