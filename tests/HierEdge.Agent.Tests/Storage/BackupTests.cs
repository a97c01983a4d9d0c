using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public class BackupTests
{
    private const string Backup = "/usb/backup";

    private readonly StoreRig rig = new();

    public BackupTests()
    {
        using var store = rig.Open();
        store.Commit([Whole(1, "hvac", 0, 1), Whole(2, "hvac", 24, 2)], [1]);
        store.Backup(Backup);
        store.Commit([Whole(3, "hvac", 24, 5), Whole(4, "ups", 0, 7)], [2]);
        store.Snapshot();
    }

    [Fact]
    public void A_restore_brings_back_the_hours_but_not_the_old_totals()
    {
        var replaced = rig.Disk.Bytes(Data);
        rig.Restore(Backup);

        using var store = rig.Open();
        Assert.Equal([1, 2], All(store).Select(row => row.Hour.Kwh));
        Assert.Equal([2], store.State.ToArray());
        Assert.Equal(4, store.BookedThrough);
        Assert.Equal(replaced, rig.Disk.Bytes("/site/aside-20260302T000000Z-store.db"));

        store.Recover("a test asked");
        Assert.Equal([1, 2], All(store).Select(row => row.Hour.Kwh));
        Assert.Equal(replaced, rig.Disk.Bytes("/site/aside-20260302T000000Z-store.db"));
    }

    [Fact]
    public void A_new_gateway_takes_the_state_from_the_backup()
    {
        var other = new StoreRig();
        other.Disk.Overwrite(Backup, rig.Disk.Bytes(Backup));
        other.Restore(Backup);

        using var store = other.Open();
        Assert.Equal([1, 2], All(store).Select(row => row.Hour.Kwh));
        Assert.Equal([1], store.State.ToArray());
        Assert.Equal(2, store.BookedThrough);
    }

    [Fact]
    public void A_bad_backup_is_refused_before_anything_changes()
    {
        var good = rig.Disk.Bytes(Backup);
        byte[] flipped = [.. good[..^50], (byte)~good[^50], .. good[^49..]];
        byte[][] bad = [[], "timestamp,hvac\n"u8.ToArray(), good[..^DayBlock.Bytes], flipped, ManifestOfFormat(2)];
        var written = rig.Disk.BytesWritten;

        Assert.Throws<InputException>(() => rig.Restore("/usb/absent"));
        Assert.Throws<InputException>(() => rig.Restore(HighWater));
        foreach (var bytes in bad)
        {
            rig.Disk.Overwrite(Backup, bytes);
            Assert.Contains(Backup, Assert.Throws<InputException>(() => rig.Restore(Backup)).Message);
        }
        Assert.Equal(written, rig.Disk.BytesWritten);
    }

    [Fact]
    public void An_open_store_is_neither_restored_nor_overwritten_by_its_backup()
    {
        using var store = rig.Open();
        Assert.Throws<StoreInUseException>(() => rig.Restore(Backup));
        Assert.Throws<InputException>(() => store.Backup(Data));
    }

    [Fact]
    public void A_day_of_fifteen_meters_writes_under_50_megabytes_with_a_snapshot_of_its_history()
    {
        using var store = rig.Open();
        Assert.Equal(Monday, store.SnapshotTime);
        store.Import(HourlyHistory(meters: 15, days: 365), replaceMeasured: false, dryRun: false);
        var before = rig.Disk.BytesWritten;

        for (var minute = 1; minute <= 24 * 60; minute++)
        {
            var meters = Enumerable.Range(0, minute % 60 == 0 ? 15 : 0);
            store.Commit([.. meters.Select(m => Whole(minute + m, $"m{m}", minute / 60 - 1, 1))], new byte[4096]);
        }
        store.Snapshot();

        Assert.Equal(366 * 24, All(store, "m14").Count);
        Assert.InRange(rig.Disk.BytesWritten - before, 1440 * 4096, 50_000_000);
    }
}
