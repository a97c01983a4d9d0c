using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Files;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public class StoreTests
{
    private readonly StoreRig rig = new();

    [Fact]
    public void A_new_store_is_empty()
    {
        Assert.False(Store.Exists(rig.Disk, Folder));
        using var store = rig.Open();

        Assert.True(Store.Exists(rig.Disk, Folder));
        Assert.True(store.State.IsEmpty);
        Assert.Empty(store.Series);
        Assert.Empty(All(store, "hvac"));
        Assert.Null(store.Extent("hvac"));
        Assert.Null(store.SnapshotTime);
        Assert.Null(store.Verify());
        Assert.Empty(rig.Messages);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(50_000)]
    public void Hours_and_state_survive_a_power_cut(int stateBytes)
    {
        var state = new byte[stateBytes];
        new Random(1).NextBytes(state);
        var first = rig.Open();
        first.Commit([Whole(1, "hvac", 0, 1.5), new Booking(2, "ώρα", Hour(23.5), -0.25, 900)], state);
        first.Commit([], state.AsSpan(1));
        rig.Disk.PowerCut();

        using var store = rig.Open();
        Assert.Equal(state[1..], store.State.ToArray());
        Assert.Equal(2, store.BookedThrough);
        Assert.Equal(
            [("hvac", new(Hour(0), 1.5, 1, Origin.Measured)), ("ώρα", new(Hour(23.5), -0.25, 0.25, Origin.Measured))],
            All(store));
    }

    [Fact]
    public void A_repeated_booking_is_booked_once()
    {
        using var store = rig.Open();
        store.Commit([Whole(1, "hvac", 0, 1)], [1]);
        store.Commit([Whole(1, "hvac", 0, 1), Whole(2, "hvac", 0, 2), Whole(2, "hvac", 0, 2)], [2]);
        store.Commit([Whole(2, "hvac", 0, 2)], [3]);

        Assert.Equal(3, Assert.Single(All(store, "hvac")).Kwh);
        Assert.Equal([3], store.State.ToArray());
    }

    [Fact]
    public void Bookings_add_up_and_their_marks_stick()
    {
        using var store = rig.Open();
        store.Commit([new Booking(1, "hvac", Monday, 1, 900) { IsEstimated = true }], []);
        store.Commit([new Booking(2, "hvac", Monday, 2, 900) { IsSuspect = true }], []);
        Assert.Equal([new(Monday, 3, 0.5, Origin.Estimated, IsSuspect: true)], All(store, "hvac"));

        store.Commit([new Booking(3, "hvac", Monday, 4, 3000)], []);
        Assert.Equal([new(Monday, 7, 1, Origin.Estimated, IsSuspect: true)], All(store, "hvac"));
    }

    [Fact]
    public void A_booking_that_is_not_a_number_does_not_hold_up_the_others()
    {
        using var store = rig.Open();
        store.Commit([Whole(1, "ups", 0, 1), Whole(2, "hvac", 0, double.NaN)], []);

        Assert.Equal(["ups"], store.Series);
        Assert.Equal(2, store.BookedThrough);
        Assert.Contains("hvac", Assert.Single(rig.Messages));
    }

    [Fact]
    public void Queries_agree_with_a_plain_list()
    {
        var random = new Random(2);
        string[] names = ["a", "b", "c"];
        var starts = names.ToDictionary(name => name, _ => Enumerable.Range(0, 700)
            .Select(_ => Hour(random.Next(-12_000, 12_000) + 0.5)).Append(DateTimeOffset.UnixEpoch.AddHours(-1))
            .Distinct().Order().ToList());
        var hours = names.SelectMany(name => starts[name].Select(start => (name, start)));
        using var store = rig.Open();
        store.Commit([.. hours.Select((hour, i) => new Booking(i + 1, hour.name, hour.start, 1, 3600))], []);

        foreach (var (name, expected) in starts)
        {
            Assert.Equal((expected[0], expected[^1]), store.Extent(name));
            Assert.Null(store.LastBefore(name, expected[0]));
            for (var i = 0; i < 60; i++)
            {
                var from = i % 2 == 0 ? expected[random.Next(1, expected.Count)] : Hour(random.Next(-13_000, 13_000));
                var to = expected[random.Next(expected.Count)].ToOffset(TimeSpan.FromHours(-9));
                Assert.Equal(expected.Where(s => s >= from && s < to), store.Read(name, from, to).Select(hour => hour.Start));
                Assert.Equal(expected.Last(start => start < from), store.LastBefore(name, from));
            }
        }
    }

    [Fact]
    public void History_follows_a_rename()
    {
        var first = rig.Open();
        first.Commit([Whole(1, "old", 0, 1), Whole(2, "ups", 0, 2)], []);
        Assert.False(first.Rename("absent", "new"));
        Assert.True(first.Rename("old", "new"));
        rig.Disk.PowerCut();

        using var store = rig.Open();
        store.Commit([Whole(3, "old", 1, 3)], []);
        Assert.Equal([("new", 1), ("old", 3), ("ups", 2)], All(store).Select(row => (row.Series, row.Hour.Kwh)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_full_or_read_only_disk_can_be_read_and_then_catches_up(bool isFull)
    {
        using (var first = rig.Open())
            first.Commit([Whole(1, "hvac", 0, 1)], [1]);
        rig.Disk.IsFull = isFull;
        rig.Disk.IsReadOnly = !isFull;
        using var store = rig.Open();
        Booking[] backlog = [Whole(2, "hvac", 1, 2), Whole(3, "ups", 1, 3)];

        for (var attempt = 0; attempt < 3; attempt++)
        {
            Assert.Throws<IOException>(() => store.Commit(backlog, [2]));
            Assert.Throws<IOException>(store.Snapshot);
            Assert.Equal([1], All(store).Select(row => row.Hour.Kwh));
            Assert.Equal([1], store.State.ToArray());
        }

        rig.Disk.IsFull = false;
        rig.Disk.IsReadOnly = false;
        store.Commit(backlog, [2]);
        Assert.Equal([1, 2, 3], All(store).Select(row => row.Hour.Kwh));
        Assert.Null(store.LastRecovery);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_first_store_waits_for_a_full_or_read_only_disk(bool isFull)
    {
        rig.Disk.IsFull = isFull;
        rig.Disk.IsReadOnly = !isFull;
        using var store = rig.Open();
        Assert.Contains(isFull ? "Free some space" : "The disk is read-only", Assert.Single(rig.Messages));
        Assert.Throws<IOException>(() => store.Commit([Whole(1, "hvac", 0, 2)], [1]));
        Assert.Empty(All(store, "hvac"));
        Assert.Empty(rig.Disk.Paths);

        rig.Disk.IsFull = false;
        rig.Disk.IsReadOnly = false;
        store.Commit([Whole(1, "hvac", 0, 2)], [1]);
        Assert.Throws<StoreInUseException>(rig.Open);
        rig.Disk.PowerCut();
        using var reopened = rig.Open();
        Assert.Equal(2, Assert.Single(All(reopened, "hvac")).Kwh);
        Assert.Null(reopened.LastRecovery);
    }

    [Fact]
    public void A_store_that_turns_up_during_that_wait_is_not_overwritten()
    {
        rig.Disk.IsReadOnly = true;
        using var waiting = rig.Open();
        rig.Disk.IsReadOnly = false;
        using (var other = rig.Open())
            other.Commit([], [9]);

        Assert.Throws<FailureException>(() => waiting.Commit([], [1]));
        using var reopened = rig.Open();
        Assert.Equal([9], reopened.State.ToArray());
    }

    [Fact]
    public void Opening_reads_a_few_pages_whatever_the_size()
    {
        using (var first = rig.Open())
            first.Import(HourlyHistory(meters: 10, days: 400), replaceMeasured: false, dryRun: false);
        var before = rig.Disk.BytesRead;

        using var store = rig.Open();
        Assert.InRange(rig.Disk.BytesRead - before, 1, 10 * 8192);
        Assert.True(rig.Disk.Bytes(Data).Length > 150 * 8192);
    }
}
