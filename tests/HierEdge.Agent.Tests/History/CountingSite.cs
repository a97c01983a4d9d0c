using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.History;

/// <summary>A site's ledger and store on a simulated clock and disk, from nine o'clock on.</summary>
internal sealed class CountingSite(int seed = 0) : IDisposable
{
    private SiteStore? open;

    public StoreRig Rig { get; } = new(seed);

    public SimulatedClock Time { get; } = new(LedgerBench.Nine);

    public SiteStore Store => open ?? throw new InvalidOperationException("Start it first.");

    /// <summary>Starts again from the last commit. A meter is written as "node", or as "node&lt;renamed_from".</summary>
    public void Start(params string[] meters)
    {
        Dispose();
        Meter[] parsed = [.. meters.Select(text => text.Split('<'))
            .Select(names => LedgerBench.Pulsed(names[0]) with { RenamedFrom = names.ElementAtOrDefault(1) })];
        var site = new Site("test", TimeZoneInfo.Utc, parsed) { StorageDirectory = StoreRig.Folder };
        open = SiteStore.Open(site, new HostServices(Time, Time, Rig.Disk, Rig));
    }

    /// <summary>Every meter counts 0.01 kWh in each of these minutes, and then the counts are committed.</summary>
    public void Count(int minutes)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            var from = Time.SinceBoot();
            Time.Advance(TimeSpan.FromMinutes(1));
            foreach (var feed in Store.Ledger.Inputs)
            {
                for (var pulse = 1; pulse <= 10; pulse++)
                    feed.Pulse(from + TimeSpan.FromSeconds(pulse));
                feed.Observed(from, Time.SinceBoot());
            }
            Store.Ledger.Tick();
        }
        Store.Commit();
    }

    public double[] Kwh(string node) =>
        [.. Store.ReadHours(known => known.Read(node, StoreRig.Monday, DateTimeOffset.MaxValue)).Select(hour => Math.Round(hour.Kwh, 6))];

    public double Total(string node) => Math.Round(Store.Ledger.Snapshot().State.Totals.Single(total => total.Node == node).ImportKwh, 6);

    public void Dispose()
    {
        open?.Dispose();
        open = null;
    }
}
