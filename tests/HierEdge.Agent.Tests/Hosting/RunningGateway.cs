using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Hosting;

/// <summary>The whole agent on a simulated clock and disk, with a subscriber. The test reports the pulses itself.</summary>
internal sealed class RunningGateway : IAsyncDisposable
{
    public static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private readonly TemporaryFolder socketFolder = new();
    private readonly int port = Mosquitto.FreePort();
    private CancellationTokenSource stopping = new();
    private EmbeddedBroker? broker;
    private Peer? peer;
    private Task running = Task.CompletedTask;

    public SimulatedClock Time { get; } = new(Nine);

    public SimulatedDisk Disk { get; } = new();

    public KeptLog Log { get; } = new();

    public Func<Site, Site> Adjust { get; init; } = site => site;

    public Func<Part, Part?> Adapt { get; init; } = part => part;

    public IReadOnlyList<IInputKind> Kinds { get; init; } = InputKinds.All;

    /// <summary>What a reload finds in the site file.</summary>
    public Func<Site>? SiteFile { get; set; }

    public MqttSettings Broker => new() { Port = port };

    public SiteStore SiteStore => Gateway.Store;

    public Gateway Gateway { get; private set; } = null!;

    public HttpSettings? Http { get; init; }

    public SiteView View { get; private set; } = null!;

    public async Task StartBrokerAsync()
    {
        broker = EmbeddedBroker.Start(port);
        peer = await Peer.JoinAsync(port);
    }

    public static Meter PulseMeter(string node) => new(node, new HandFed()) { PulsesPerKwh = 1000 };

    public void Start(params string[] nodes) => Start(Broker, [.. nodes.Select(PulseMeter)]);

    public void Start(MqttSettings mqtt, params Meter[] meters)
    {
        var site = new Site("test", TimeZoneInfo.Utc, meters)
        {
            Http = Http,
            StorageDirectory = socketFolder.Root,
            Mqtt = mqtt,
        };
        var host = new HostServices(Time, Time, Disk, Log);
        Gateway = new Gateway(SiteStore.Open(Adjust(site), host)) { Adapt = Adapt, Kinds = Kinds, LoadSite = () => SiteFile!() };
        View = new SiteView(Gateway.Feed, Time);
        stopping = new CancellationTokenSource();
        running = Gateway.RunAsync(stopping.Token);
    }

    /// <summary>Reloads with other meters, and waits until they are counted.</summary>
    public Task ReloadAsync(Meter[] meters, Func<Site, Site>? change = null)
    {
        var now = SiteStore.Site;
        var site = new Site(now.Id, now.TimeZone, meters) { Http = now.Http, StorageDirectory = now.StorageDirectory, Mqtt = now.Mqtt };
        return ReloadAsync(() => change?.Invoke(site) ?? site);
    }

    /// <summary>Waits until the reload is applied or refused. No simulated time passes.</summary>
    public async Task ReloadAsync(Func<Site> siteFile)
    {
        int Outcomes() => Log.Infos.Concat(Log.Warnings).Count(line => line.Contains("reloaded", StringComparison.OrdinalIgnoreCase));
        var outcomes = Outcomes();
        SiteFile = siteFile;
        Gateway.Reloads.Wake();
        await Eventually.That(() => Outcomes() > outcomes);
    }

    /// <summary>Lets time pass, over which each meter counts its number of pulses.</summary>
    public void Count(double minutes, params int[] pulses)
    {
        var from = Time.SinceBoot();
        foreach (var (feed, count) in SiteStore.Ledger.Inputs.Zip(pulses))
        {
            for (var pulse = 0; pulse < count; pulse++)
                feed.Pulse(from + TimeSpan.FromMinutes(minutes * pulse / count));
            feed.Observed(from, from + TimeSpan.FromMinutes(minutes));
        }
        Time.Advance(TimeSpan.FromMinutes(minutes));
    }

    /// <summary>Moves time on in small steps until something holds, since the agent's loops wait on the simulated clock.</summary>
    public Task UntilAsync(Func<bool> holds) => Eventually.That(() =>
    {
        if (holds())
            return true;
        Time.Advance(TimeSpan.FromMilliseconds(50));
        return false;
    });

    /// <summary>Retained, so that it need not wait for the agent to subscribe.</summary>
    public Task PublishAsync(string topic, string payload) => peer!.PublishAsync(topic, payload, retain: true);

    public Task SendAsync(string topic, string payload) => peer!.PublishAsync(topic, payload);

    public string[] Heard(string topic) => HeardOn($"hieredge/test/{topic}");

    public string[] HeardOn(string wholeTopic) => peer?.On(wholeTopic) ?? [];

    public async Task<JsonElement> LatestAsync(string topic, Func<JsonElement, bool>? fits = null)
    {
        await UntilAsync(() => Heard(topic) is [.., var last] && (fits?.Invoke(JsonElement.Parse(last)) ?? true));
        return JsonElement.Parse(Heard(topic)[^1]);
    }

    public async Task StopAsync()
    {
        await stopping.CancelAsync();
        try
        {
            await UntilAsync(() => running.IsCompleted);
            await running;
        }
        finally
        {
            running = Task.CompletedTask;
            SiteStore.Dispose();
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (Gateway is not null && !stopping.IsCancellationRequested)
            await StopAsync();
        peer?.Dispose();
        if (broker is not null)
            await broker.DisposeAsync();
        stopping.Dispose();
        socketFolder.Dispose();
    }

    private sealed record HandFed : PulseInput;
}
