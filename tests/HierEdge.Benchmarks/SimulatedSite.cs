using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Forecasting.Series;

namespace HierEdge.Benchmarks;

/// <summary>The production ledger and store on the real disk, with simulated meters and a clock that jumps when told.</summary>
internal sealed class SimulatedSite : TimeProvider, IClockEvidence, ILog, IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("hieredge-benchmark-");
    private readonly DateTimeOffset boot = new HourGrid().StartOf(System.GetUtcNow());
    private readonly Random random = new(1);
    private readonly bool hasNtp;
    private TimeSpan sinceBoot;

    public SimulatedSite(int meters, int storedDays, bool hasNtp = true)
    {
        this.hasNtp = hasNtp;
        var tables = Enumerable.Range(0, meters).Select(meter =>
            $"[[meter]]\nnode = \"floor{meter / 5}/circuit{meter}\"\npulses_per_kwh = 1000\n"
            + $"gpio = {{ chip = \"absent\", line = {meter} }}\n");
        File.WriteAllText(Config, "[site]\nid = \"benchmark\"\ntimezone = \"Europe/Athens\"\n[storage]\ndirectory = \"store\"\n"
            + $"[mqtt]\nport = {FreePort()}\n[http]\nlisten = \"127.0.0.1:{FreePort()}\"\n{string.Concat(tables)}");
        Site = SiteFile.Load(Config);
        Machine = new HostServices(this, this, RealDisk.Instance, this);

        using var siteStore = SiteStore.Open(Site, Machine);
        foreach (var group in Site.Meters.Select(meter => meter.Node).Chunk(50))
        {
            var history = group.Select(_ => Enumerable.Range(0, 24 * storedDays).Select(hour => Load(hour) / 1000.0).ToArray());
            siteStore.UseStore(store => store.Import(new HourlyTable(boot.AddDays(-storedDays), group, [.. history]), false, false));
        }
        siteStore.Commit();
    }

    public string Config => Path.Combine(folder.FullName, "site.toml");

    public Site Site { get; }

    public HostServices Machine { get; }

    public string BootId => "benchmark";

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => sinceBoot.Ticks;

    public override DateTimeOffset GetUtcNow() => boot + sinceBoot;

    public bool IsSynchronised() => hasNtp;

    public DateTimeOffset? ReadHardwareClock() => null;

    public void Info(string message)
    {
    }

    public void Warning(string message) => Console.Error.WriteLine(message);

    /// <summary>Lets time pass with every meter counting.</summary>
    public void Count(SiteStore siteStore, TimeSpan span)
    {
        var from = this.SinceBoot();
        sinceBoot += span;
        foreach (var feed in siteStore.Ledger.Inputs)
        {
            feed.Counted((long)(Load((int)from.TotalHours) * span.TotalHours), from, this.SinceBoot());
            feed.Pulse(from + span * random.NextDouble());
            feed.Observed(from, from + span * (1 - 1e-4 * random.NextDouble()));
        }
        siteStore.Ledger.Tick();
    }

    public void Dispose() => folder.Delete(recursive: true);

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private int Load(int hour) => (hour % 24 is >= 8 and < 18 ? 9000 : 2000) + random.Next(2000);
}
