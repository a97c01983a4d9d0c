using HierEdge.Agent.Hours;
using HierEdge.Agent.Storage;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public class PowerCutTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Cuts_kills_and_errors_at_any_operation_lose_nothing_acknowledged_and_double_nothing(int seed)
    {
        var rig = new StoreRig(seed);
        var random = new Random(seed);
        var bookings = new List<Booking>();
        var bookedThroughByCommit = new List<long> { 0 };
        var acknowledged = 0;
        var faults = 0;
        Store? store = null;
        for (var round = 0; round < 50; round++)
        {
            var fault = random.Next(4);
            if (fault == 0)
                rig.Disk.FailAfter(random.Next(150));
            else
                rig.Disk.CutAfter(random.Next(random.Next(2) == 0 ? 60 : 500));
            Assert.Throws<IOException>(CommitUntilTheDiskFails);
            faults++;
            if (fault == 0)
                continue;
            if (fault == 1)
                rig.Disk.KillProcess();
            else
                rig.Disk.PowerCut();
            store?.Dispose();
            store = null;
            if (random.Next(3) == 0)
                continue;

            store = rig.Open();
            var commit = store.State.IsEmpty ? 0 : BitConverter.ToInt32(store.State.Span);
            Assert.InRange(commit, acknowledged, bookedThroughByCommit.Count - 1);
            acknowledged = commit;
            Assert.Equal(bookedThroughByCommit[commit], store.BookedThrough);
            var model = bookings.Take((int)store.BookedThrough).GroupBy(booking => (booking.Series, booking.Hour))
                .ToDictionary(hour => hour.Key, hour => hour.Sum(booking => booking.Kwh));
            Assert.Equal(model, All(store).ToDictionary(row => (row.Series, row.Hour.Start), row => row.Hour.Kwh));
        }

        Assert.True(acknowledged > faults);
        Assert.Empty(rig.SetAside);
        rig.Disk.PowerCut();
        using var last = rig.Open();
        Assert.Null(last.Verify());

        // An engine that was abandoned in a bad state would end the process here.
        GC.Collect();
        GC.WaitForPendingFinalizers();

        void CommitUntilTheDiskFails()
        {
            store ??= rig.Open();
            for (var step = 0; step < 100; step++)
            {
                var unacknowledged = (int)bookedThroughByCommit[acknowledged];
                for (var count = random.Next(-1, 4); count > 0; count--)
                    bookings.Add(Whole(bookings.Count + 1, $"m{random.Next(3)}", 12 * random.Next(60), random.Next(100)));
                var state = new byte[random.Next(4, 10_000)];
                random.NextBytes(state);
                BitConverter.TryWriteBytes(state, bookedThroughByCommit.Count);
                bookedThroughByCommit.Add(bookings.Count);
                store.Commit(bookings[unacknowledged..], state);
                acknowledged = bookedThroughByCommit.Count - 1;
                if (random.Next(30) == 0)
                    store.Snapshot();
            }
            throw new IOException("The one error was survived.");
        }
    }

    [Fact]
    public void A_cut_at_any_step_of_a_recovery_loses_nothing()
    {
        AtEveryStep(
            prepare: rig => rig.Disk.Overwrite(Data, [.. new byte[8192], .. rig.Disk.Bytes(Data)[8192..]]),
            act: rig => rig.Open().Dispose(),
            check: (rig, store) =>
            {
                Assert.Equal([1, 2], Energy(store));
                Assert.Single(rig.SetAside, path => path.EndsWith(".db", StringComparison.Ordinal));
            });
    }

    [Fact]
    public void A_cut_at_any_step_of_a_restore_leaves_the_old_hours_or_the_new()
    {
        var outcomes = new HashSet<string>();
        AtEveryStep(_ => { }, rig => rig.Restore("/usb/backup"), (_, store) => outcomes.Add(string.Join(' ', Energy(store))));
        Assert.Equal(["1", "1 2"], outcomes.Order());
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(2100, 97)]
    public void A_cut_during_an_import_leaves_all_of_it_or_none(int days, int stride)
    {
        var outcomes = new HashSet<int>();
        var table = HourlyHistory(meters: 1, days);
        AtEveryStep(
            prepare: _ => { },
            act: rig =>
            {
                using var store = rig.Open();
                store.Import(table, replaceMeasured: false, dryRun: false);
            },
            check: (_, store) => outcomes.Add(Energy(store).Count()),
            stride);
        Assert.Equal([2, 2 + days * 24], outcomes.Order());
    }

    private static IEnumerable<double> Energy(Store store) => All(store).Select(row => row.Hour.Kwh);

    /// <summary>Starts from two hours, of which a backup has the first, and cuts the power later each time until the action ends.</summary>
    private static void AtEveryStep(Action<StoreRig> prepare, Action<StoreRig> act, Action<StoreRig, Store> check, int stride = 1)
    {
        var original = new StoreRig();
        using (var store = original.Open())
        {
            store.Commit([Whole(1, "hvac", 0, 1)], [1]);
            store.Backup("/usb/backup");
            store.Snapshot();
            store.Commit([Whole(2, "ups", 0, 2)], [2]);
        }
        var wasCut = true;
        for (var step = 0; wasCut; step += stride)
        {
            var rig = new StoreRig(seed: step);
            foreach (var path in original.Disk.Paths)
                rig.Disk.Overwrite(path, original.Disk.Bytes(path));
            prepare(rig);
            rig.Disk.CutAfter(step);
            Assert.True(Record.Exception(() => act(rig)) is null or IOException);
            wasCut = rig.Disk.IsOff;
            rig.Disk.PowerCut();

            using var store = rig.Open();
            Assert.Equal([2], store.State.ToArray());
            Assert.Equal(2, store.BookedThrough);
            Assert.Null(store.Verify());
            check(rig, store);
        }
    }
}
