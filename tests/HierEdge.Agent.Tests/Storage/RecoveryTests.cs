using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Recovery;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public class RecoveryTests
{
    private const int Page = 8192;

    private readonly StoreRig rig = new();

    [Fact]
    public void Any_overwritten_page_is_found_and_repaired()
    {
        var expected = Fill(snapshot: true);
        var files = rig.Disk.Paths.ToDictionary(path => path, rig.Disk.Bytes);
        for (var page = 0; page < files[Data].Length / Page; page++)
        {
            var copy = new StoreRig();
            foreach (var (path, bytes) in files)
                copy.Disk.Overwrite(path, bytes);
            var damaged = copy.Disk.Bytes(Data);
            new Random(page).NextBytes(damaged.AsSpan(page * Page, Page));
            copy.Disk.Overwrite(Data, damaged);

            using var store = copy.Open();
            Assert.Equal(expected, All(store));
            store.Snapshot();
            Assert.NotNull(store.LastRecovery);
            Assert.Equal([9], store.State.ToArray());
            Assert.Null(store.Verify());
            Assert.Equal(damaged, copy.Disk.Bytes(copy.SetAside.Order().First()));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(3 * Page)]
    [InlineData(5 * Page + 4000)]
    public void A_truncated_store_recovers_as_it_opens(int length)
    {
        var expected = Fill(snapshot: true);
        rig.Disk.Overwrite(Data, rig.Disk.Bytes(Data)[..length]);

        using var store = rig.Open();
        Assert.Contains("kept: 120; lost: 0", store.LastRecovery);
        Assert.Equal(expected, All(store));
    }

    [Fact]
    public void Without_a_snapshot_only_the_days_on_the_bad_page_are_lost()
    {
        var expected = Fill(snapshot: false);
        var bytes = rig.Disk.Bytes(Data);
        bytes.AsSpan(bytes.AsSpan().IndexOf(BitConverter.GetBytes(expected[1500].Hour.Kwh)) / Page * Page, Page).Clear();
        rig.Disk.Overwrite(Data, bytes);

        using var store = rig.Open();
        Assert.NotNull(store.Verify());
        store.Snapshot();
        var kept = All(store);
        Assert.Empty(kept.Except(expected));
        Assert.InRange(expected.Count - kept.Count, 24, 21 * 24);
        Assert.Contains($"lost: {(expected.Count - kept.Count) / 24}.", store.LastRecovery);
    }

    [Fact]
    public void Commits_behind_a_bad_page_of_the_log_are_salvaged_in_their_newest_form()
    {
        var first = rig.Open();
        for (var number = 1; number <= 5; number++)
            first.Commit([Whole(number, "hvac", 0, 1)], [(byte)number]);
        rig.Disk.PowerCut();
        rig.Disk.Overwrite(Log, [.. new byte[Page], .. rig.Disk.Bytes(Log)[Page..]]);

        using var store = rig.Open();
        Assert.NotNull(store.LastRecovery);
        Assert.Equal(5, Assert.Single(All(store, "hvac")).Kwh);
        Assert.Equal(5, store.BookedThrough);
    }

    [Fact]
    public void A_commit_that_was_never_acknowledged_is_not_salvaged_and_so_not_doubled()
    {
        var first = rig.Open();
        first.Commit([Whole(1, "hvac", 0, 1)], [1]);
        var highWater = rig.Disk.Bytes(HighWater);
        first.Commit([Whole(2, "hvac", 0, 1)], [2]);
        rig.Disk.PowerCut();
        rig.Disk.Overwrite(HighWater, highWater);
        rig.Disk.Overwrite(HighWaterCopy, highWater);
        rig.Disk.Overwrite(Data, []);

        using var store = rig.Open();
        store.Commit([Whole(2, "hvac", 0, 1)], [2]);
        Assert.Equal(2, Assert.Single(All(store, "hvac")).Kwh);
    }

    [Fact]
    public void A_sound_but_older_database_is_noticed_and_totals_do_not_fall()
    {
        Fill(snapshot: false);
        var older = rig.Disk.Bytes(Data);
        using (var first = rig.Open())
            first.Commit([Whole(1, "hvac", 0, 1)], [10]);
        rig.Disk.Overwrite(Data, older);

        using var store = rig.Open();
        Assert.Contains("went back", store.LastRecovery);
        Assert.Equal([10], store.State.ToArray());
        Assert.Equal(1, store.BookedThrough);
    }

    [Fact]
    public void Damage_under_a_running_store_is_repaired_by_the_commit_that_meets_it()
    {
        var expected = Fill(snapshot: true);
        using var store = rig.Open();
        rig.Disk.Overwrite(Data, []);

        store.Commit([Whole(1, "ups", 0, 1)], [10]);
        Assert.NotNull(store.LastRecovery);
        Assert.Equal([.. expected, ("ups", new(Monday, 1, 1, Origin.Measured))], All(store));
    }

    [Theory]
    [InlineData(Data)]
    [InlineData(Snapshot)]
    public void The_loss_of_the_high_water_files_and_another_keeps_the_hours(string other)
    {
        var expected = Fill(snapshot: true);
        rig.Disk.Delete(HighWater);
        rig.Disk.Delete(HighWaterCopy);
        rig.Disk.Delete(other);

        using var store = rig.Open();
        Assert.Equal(expected, All(store));
    }

    [Fact]
    public void Damage_on_a_full_disk_still_gives_the_state_and_is_repaired_later()
    {
        var expected = Fill(snapshot: true);
        rig.Disk.Overwrite(Data, []);
        rig.Disk.IsFull = true;

        using var store = rig.Open();
        Assert.Equal([9], store.State.ToArray());
        Assert.Throws<IOException>(() => All(store));
        rig.Disk.IsFull = false;
        Assert.Equal(expected, All(store));
    }

    [Fact]
    public void A_passing_read_error_is_never_taken_for_damage()
    {
        var expected = Fill(snapshot: false);
        using var store = rig.Open();
        for (var step = 0; step < 25; step++)
        {
            rig.Disk.FailAfter(step);
            Assert.True(Record.Exception(() => Assert.Null(store.Verify())) is null or IOException);
        }
        Assert.Equal(expected, All(store));
        Assert.Empty(rig.SetAside);
    }

    [Theory]
    [InlineData(Data)]
    [InlineData(Log)]
    [InlineData(HighWater)]
    [InlineData(HighWaterCopy)]
    [InlineData(Snapshot)]
    public void No_single_file_holds_the_only_copy_of_the_state(string lost)
    {
        Fill(snapshot: true);
        rig.Disk.Delete(lost);

        using var store = rig.Open();
        Assert.Equal([9], store.State.ToArray());
    }

    [Theory]
    [InlineData(Data, 0, true)]
    [InlineData(Data, 5 * Page + 5000, true)]
    [InlineData(HighWater, 0, false)]
    [InlineData(HighWaterCopy, 4096, false)]
    [InlineData(Snapshot, 0, false)]
    public void A_bad_sector_is_damage_like_any_other(string path, int offset, bool needsRecovery)
    {
        var expected = Fill(snapshot: true);
        rig.Disk.Spoil(path, offset);

        using var store = rig.Open();
        store.Snapshot();
        Assert.Equal(needsRecovery, store.LastRecovery is not null);
        Assert.Equal(expected, All(store));
        Assert.Equal([9], store.State.ToArray());
    }

    [Fact]
    public void A_disk_that_reads_nothing_starts_no_recovery()
    {
        Fill(snapshot: true);
        foreach (var path in rig.Disk.Paths)
            rig.Disk.Spoil(path, 0);

        Assert.Throws<IOException>(rig.Open);
        Assert.Empty(rig.SetAside);
    }

    [Fact]
    public void A_recovery_is_remembered_across_restarts_and_in_the_end_forgotten()
    {
        Fill(snapshot: true);
        rig.Disk.Overwrite(Data, []);
        rig.Open();
        rig.Disk.PowerCut();

        using var store = rig.Open();
        Assert.Equal(Assert.Single(rig.Messages), store.LastRecovery);
        for (var commit = 0; commit < RecoveryNote.ShownForRevisions; commit++)
            store.Commit([], []);
        Assert.Null(store.LastRecovery);
    }

    [Fact]
    public void A_newer_format_is_refused_and_left_as_it_is()
    {
        Fill(snapshot: false);
        rig.Disk.Overwrite(HighWater, ManifestOfFormat(2));
        var written = rig.Disk.BytesWritten;

        Assert.Contains("format 2", Assert.Throws<InputException>(rig.Open).Message);
        Assert.Contains("format 2", Assert.Throws<InputException>(rig.Open).Message);
        Assert.Equal(written, rig.Disk.BytesWritten);
        Assert.Empty(rig.SetAside);
    }

    private List<(string Series, StoredHour Hour)> Fill(bool snapshot)
    {
        using var store = rig.Open();
        store.Import(HourlyHistory(meters: 3, days: 40), replaceMeasured: false, dryRun: false);
        if (snapshot)
            store.Snapshot();
        store.Commit([], [9]);
        return All(store);
    }
}
