using System.Diagnostics;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Benchmarks;

/// <summary>One head office on the real disk. It stands in for the clock, and for a broker that takes everything at once.</summary>
internal sealed class PortfolioBenchmark : TimeProvider, IClockEvidence, IBrokerConnection, ILog
{
    private const int Sites = 500, MetersPerSite = 15, Cycles = 2;

    private static readonly DateTimeOffset Boot = new(2026, 3, 2, 9, 0, 10, TimeSpan.Zero);

    private readonly Subscriptions subscriptions;
    private readonly Random random = new(1);
    private TimeSpan sinceBoot;
    private long messages, bytes;

    private PortfolioBenchmark() => subscriptions = new Subscriptions(this);

    event Action? IBrokerLink.Connected
    {
        add { }
        remove { }
    }

    public string BootId => "benchmark";

    public BrokerState State { get; } = new("mqtt://benchmark", IsConnected: true, null);

    public long OversizedMessages => 0;

    public long MalformedMessages => 0;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public static void Run()
    {
        var folder = Directory.CreateTempSubdirectory("hieredge-benchmark-");
        try
        {
            new PortfolioBenchmark().Measure(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public override long GetTimestamp() => sinceBoot.Ticks;

    public override DateTimeOffset GetUtcNow() => Boot + sinceBoot;

    public bool IsSynchronised() => true;

    public DateTimeOffset? ReadHardwareClock() => null;

    public void Info(string message)
    {
    }

    public void Warning(string message) => Console.Error.WriteLine(message);

    public Task RunAsync(CancellationToken stopping) => Task.Delay(Timeout.Infinite, stopping);

    public void Subscribe(string topic, Action<IncomingMessage> handler) => subscriptions.Add(topic, handler);

    public void HoldMessages() => subscriptions.Hold();

    public void ReleaseMessages() => subscriptions.Release();

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> outgoing)
    {
        var sizes = outgoing.Select(message => message.Payload.Length).ToList();
        Interlocked.Add(ref messages, sizes.Count);
        Interlocked.Add(ref bytes, sizes.Sum());
        return Task.FromResult(sizes.Count);
    }

    private static void Step(string name, Action work)
    {
        var (watch, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        work();
        var (seconds, cpuSeconds) = (watch.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
        Console.WriteLine($"{name,-16} {seconds,6:0.00} s, CPU {cpuSeconds,6:0.00} s, peak {ThisProcess.PeakRssMiB:0} MiB");
    }

    private void Measure(string folder)
    {
        var meters = from branch in Enumerable.Range(0, Sites)
                     from meter in Enumerable.Range(0, MetersPerSite)
                     select new Meter($"site{branch}/meter{meter}", new RemoteInput($"site{branch}", $"meter{meter}"));
        var site = new Site("bank", TimeZoneInfo.Utc, [.. meters]) { StorageDirectory = folder };
        var host = new HostServices(this, this, RealDisk.Instance, this);
        Step("fill the store", () => Fill(site, host));
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        ThisProcess.ResetPeakRss();

        using var siteStore = SiteStore.Open(site, host);

        // The gateway's parts are not started: each step below does one part's work, so that it can be timed.
        var gateway = new Gateway(siteStore, this);
        var mqtt = new MqttOutput(new OutputContext(gateway.Feed, this, this, this));
        Console.WriteLine($"{site.Hierarchy.Count} nodes, {ModelHistory.MaxHours(site)} hours stored");
        for (var cycle = 1; cycle <= Cycles; cycle++)
        {
            Step($"= cycle {cycle}", () => Cycle(siteStore, gateway, mqtt));
            Console.WriteLine($"published {messages} messages, {bytes / 1e6:0} MB; {ThisProcess.RssMiB:0} MiB held");
            (messages, bytes) = (0, 0);
        }
    }

    private void Cycle(SiteStore siteStore, Gateway gateway, MqttOutput mqtt)
    {
        var (site, start) = (siteStore.Site, siteStore.Ledger.CurrentHour);
        sinceBoot += HourGrid.Hour;
        siteStore.Ledger.Tick();
        Step("take in an hour", () =>
        {
            foreach (var input in site.Meters.Select(meter => (RemoteInput)meter.Input))
            {
                var payload = Payloads.Hourly(input.Node, new StoredHour(start, Load(start), 1, Origin.Measured));
                var topic = new SiteTopics(input.Site).Hourly(input.Node);
                subscriptions.TryDeliver(new() { Topic = topic, PayloadSegment = payload }, isQueued: false);
            }
        });
        Step("store", gateway.Commit);
        if (siteStore.Ledger.Meters().Any(meter => meter.Counters.Remote?.LatestHour != start))
            throw new InvalidOperationException("The hour was not stored.");

        Forecast(siteStore, gateway.Parts.Forecaster.Issued);
        Step("release", () => ModelHistory.ReleaseMemory(site));
        Step("publish", () => mqtt.FlushAsync(CancellationToken.None).GetAwaiter().GetResult());
    }

    private void Forecast(SiteStore siteStore, Latest<IssuedForecast> issued)
    {
        var options = siteStore.Site.Forecast with { Threads = 1 };
        HourlyTable? history = null;
        Step("load history", () => history = ModelHistory.Load(siteStore, siteStore.Ledger.CurrentHour, ModelHistory.WeeksFor(options)));
        Step("forecast", () => issued.Set(new IssuedForecast(
            Forecaster.Forecast(history ?? throw new InvalidOperationException("The history is gone."), options),
            GetUtcNow(), sinceBoot, [])));
        history = null;
    }

    private void Fill(Site site, HostServices host)
    {
        using var siteStore = SiteStore.Open(site, host);
        var hours = ModelHistory.MaxHours(site);
        var start = siteStore.Ledger.CurrentHour.AddHours(-hours);
        var columns = site.Meters.Select(_ => Enumerable.Range(0, hours).Select(hour => Load(start.AddHours(hour))).ToArray());
        var table = new HourlyTable(start, [.. site.Meters.Select(meter => meter.Node)], [.. columns]);
        siteStore.UseStore(store => store.Import(table, replaceMeasured: false, dryRun: false));
    }

    private double Load(DateTimeOffset hour) =>
        (hour is { Hour: >= 8 and < 18, DayOfWeek: not (DayOfWeek.Saturday or DayOfWeek.Sunday) } ? 9 : 2) + random.Next(2000) / 1000.0;
}
