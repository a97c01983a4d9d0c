using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Inputs.Remote;

/// <summary>One of several gateways that share a simulated clock.</summary>
internal sealed class Office : IAsyncDisposable
{
    private readonly TemporaryFolder socketFolder = new();
    private readonly HostServices host;
    private CancellationTokenSource stopping = new();
    private Task running = Task.CompletedTask;

    public Office(string id, string zone, IEnumerable<Meter> meters, int brokerPort, SimulatedClock time)
    {
        var site = new Site(id, TimeZoneInfo.FindSystemTimeZoneById(zone), [.. meters])
        {
            StorageDirectory = socketFolder.Root,
            Mqtt = new MqttSettings { Port = brokerPort, IsEmbedded = false },
        };
        host = new HostServices(time, time, new SimulatedDisk(), new KeptLog());
        SiteStore = SiteStore.Open(site, host);
    }

    public SiteStore SiteStore { get; private set; }

    public Gateway Gateway { get; private set; } = null!;

    public void Start()
    {
        SiteStore.Dispose();
        SiteStore = SiteStore.Open(SiteStore.Site, host);
        Gateway = new Gateway(SiteStore);
        stopping = new CancellationTokenSource();
        running = Gateway.RunAsync(stopping.Token);
    }

    public List<StoredHour> Hours(string node, DateTimeOffset until) =>
        SiteStore.UseStore(store => store.Read(node, DateTimeOffset.UnixEpoch, until).ToList());

    public async Task StopAsync()
    {
        await stopping.CancelAsync();
        await ((SimulatedClock)host.Time).UntilAsync(() => running.IsCompleted);
        await running;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        SiteStore.Dispose();
        stopping.Dispose();
        socketFolder.Dispose();
    }
}

internal static class Waiting
{
    /// <summary>Moves time on in small steps until something holds, since the agents' loops wait on the simulated clock.</summary>
    public static Task UntilAsync(this SimulatedClock time, Func<bool> holds) => Eventually.That(() =>
    {
        if (holds())
            return true;
        time.Advance(TimeSpan.FromMilliseconds(250));
        return false;
    });
}
