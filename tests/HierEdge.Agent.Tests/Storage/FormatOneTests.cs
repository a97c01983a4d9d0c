using System.IO.Compression;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Tests.Counting;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

/// <summary>
/// format-1.zip is a folder as a killed agent left it, and every later version must open it: never write it anew. Its simulated
/// site imported two days of hvac, took a snapshot, and counted from 09:00 to 11:30, when the dial of ups was set to 500.
/// </summary>
public class FormatOneTests
{
    private static readonly StoredHour[] Imported =
        [.. Enumerable.Range(0, 48).Select(hour => new StoredHour(Hour(hour - 48), hour / 4.0, 1, Origin.Imported))];

    private readonly StoreRig rig = new();

    public FormatOneTests()
    {
        using var zip = ZipFile.OpenRead(Path.Combine(Needs.RepositoryRoot, "tests/HierEdge.Agent.Tests/Storage/format-1.zip"));
        foreach (var entry in zip.Entries)
        {
            using var bytes = new BinaryReader(entry.Open());
            rig.Disk.Overwrite($"{Folder}/{entry.Name}", bytes.ReadBytes((int)entry.Length));
        }
    }

    [Fact]
    public void A_store_of_format_1_opens_whole()
    {
        var clock = new SimulatedClock(Hour(12));
        var site = new Site("test", TimeZoneInfo.Utc, [LedgerBench.Pulsed("hvac"), LedgerBench.Pulsed("ups", 100)])
        {
            StorageDirectory = Folder,
        };
        using var siteStore = SiteStore.Open(site, new HostServices(clock, clock, rig.Disk, rig));
        Assert.Equal(Hour(9), siteStore.Delivered.Position);
        siteStore.Commit();

        var meters = siteStore.Ledger.Meters();
        Assert.Equal([(300L, 0.3), (150L, 1.5)], meters.Select(meter => (meter.Counters.Pulses, meter.Total.ImportKwh)));
        Assert.Equal(500, meters[1].Counters.Dial?.Now(1.5));
        Assert.Equal([.. Imported, .. Counted(0.12)], siteStore.UseStore(store => All(store, "hvac")));
        Assert.Equal(Counted(0.6), siteStore.UseStore(store => All(store, "ups")));
        Assert.Null(siteStore.UseStore(store => store.Verify()));
        Assert.Empty(rig.Messages);
    }

    [Fact]
    public void Its_snapshot_restores_as_a_backup()
    {
        Store.Restore(rig.Disk, "/other", BackupFile.Read(rig.Disk, Snapshot), rig.Time, rig);
        using var store = Store.Open(rig.Disk, "/other", rig.Time, rig);
        Assert.Equal(Imported, All(store, "hvac"));
    }

    private static StoredHour[] Counted(double kw) =>
        [new(Hour(9), kw, 1, Origin.Measured), new(Hour(10), kw, 1, Origin.Measured), new(Hour(11), kw / 2, 0.5, Origin.Measured)];
}
