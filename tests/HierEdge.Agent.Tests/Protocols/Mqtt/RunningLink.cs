using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Hosting;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>A connection of the site <c>athens-1</c>, with its log.</summary>
internal sealed class RunningLink : IAsyncDisposable
{
    public const string StatusTopic = "hieredge/athens-1/status";

    private readonly CancellationTokenSource stopping = new();
    private Task running = Task.CompletedTask;
    private int connections;

    public RunningLink(MqttSettings settings, TimeProvider? time = null, string? folder = null)
    {
        Link = new BrokerConnection(settings, "athens-1", time ?? TimeProvider.System, Log, folder);
        Link.Connected += () => Interlocked.Increment(ref connections);
    }

    public BrokerConnection Link { get; }

    public KeptLog Log { get; } = new();

    public int Connections => Volatile.Read(ref connections);

    public static MqttSettings At(int port) => new() { IsEmbedded = false, Port = port };

    public static Site SiteWith(MqttSettings mqtt, string node = "ups") =>
        new("athens-1", TimeZoneInfo.Utc, [RunningGateway.PulseMeter(node)]) { Mqtt = mqtt };

    /// <summary>The first problem that <c>doctor</c> finds with a broker, if any.</summary>
    public static async Task<string?> ProbeAsync(MqttSettings mqtt, CancellationToken cancellation) =>
        (await BrokerProbe.RunAsync(SiteWith(mqtt), cancellation)).Problems.FirstOrDefault();

    public void Start() => running = Link.RunAsync(stopping.Token);

    public Task ConnectAsync()
    {
        Start();
        return Eventually.That(() => Connections > 0);
    }

    public async Task<string> ProblemAsync()
    {
        await Eventually.That(() => !Log.Warnings.IsEmpty);
        return Log.Warnings.First();
    }

    public async Task StopAsync()
    {
        await stopping.CancelAsync();
        await running.WaitAsync(Eventually.Patience);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        stopping.Dispose();
    }
}
