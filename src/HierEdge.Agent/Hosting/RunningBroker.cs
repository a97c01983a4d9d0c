using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Protocols.Mqtt.Embedded;

namespace HierEdge.Agent.Hosting;

/// <summary>The connection to the broker, and the hosted broker. They last for as long as their settings stay the same.</summary>
internal sealed class RunningBroker(Site site, HostServices host, IBrokerConnection? link = null)
{
    private RunningParts? hosted, connection;

    public IBrokerConnection Link { get; } = link ?? new BrokerConnection(site.Mqtt, site.Id, host.Time, host.Log, site.StorageDirectory);

    public HostedBroker Hosted { get; } = new(site.Mqtt, site.Id, new PortClaims(site.Mqtt, site.StorageDirectory), host.Time, host.Log);

    public bool Serves(Site other) => other.Id == site.Id && other.Mqtt with { HomeAssistant = site.Mqtt.HomeAssistant } == site.Mqtt;

    /// <summary>Lets messages in, so call it when every subscriber has its handlers.</summary>
    public void Start(Func<IEnumerable<Part>, RunningParts> start, bool mayHost)
    {
        if (connection is not null)
        {
            Link.ReleaseMessages();
            return;
        }
        hosted = start(mayHost ? Hosted.Parts : []);
        connection = start([new("broker connection", Link.RunAsync)]);
    }

    /// <summary>The hosted broker stops last, so that the offline status still reaches its subscribers.</summary>
    public async Task StopAsync()
    {
        await (connection?.StopAsync() ?? Task.CompletedTask);
        await (hosted?.StopAsync() ?? Task.CompletedTask);
    }
}
