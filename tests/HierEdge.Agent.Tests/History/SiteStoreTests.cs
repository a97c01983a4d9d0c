using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.History;

public class SiteStoreTests
{
    private readonly StoreRig rig = new();
    private readonly SimulatedClock time = new(LedgerBench.Nine);

    [Theory, InlineData(true), InlineData(false)]
    public void A_rename_waits_for_a_full_or_read_only_disk_while_counting_goes_on(bool isFull)
    {
        CountAnHourAs("hvac");
        (rig.Disk.IsFull, rig.Disk.IsReadOnly) = (isFull, !isFull);
        using (var siteStore = Open("chiller", renamedFrom: "hvac"))
        {
            Assert.Contains(rig.Messages, message => message.Contains("Keep renamed_from"));
            CountAnHour(siteStore, pulses: 200);
            Assert.ThrowsAny<IOException>(() => siteStore.Commit());
            Assert.Equal([0.5, 0.2], Kwh(siteStore, "chiller"));
            Assert.Equal(["chiller"], siteStore.ReadHours(hours => hours.Series.ToArray()));
            Assert.DoesNotContain(rig.Messages, message => message.Contains("has taken over"));

            (rig.Disk.IsFull, rig.Disk.IsReadOnly) = (false, false);
            siteStore.Commit();
            Assert.Contains("chiller has taken over the history of hvac.", rig.Messages);
        }

        using var restarted = Open("chiller");
        Assert.Equal([0.5, 0.2], Kwh(restarted, "chiller"));
        Assert.Empty(Kwh(restarted, "hvac"));
        Assert.Equal(0.7, restarted.Commit().State.Totals.Single(total => total.Node == "chiller").ImportKwh, 1e-9);
    }

    [Fact]
    public void An_import_that_comes_before_the_next_commit_does_not_spoil_a_waiting_rename()
    {
        CountAnHourAs("hvac");
        rig.Disk.IsReadOnly = true;
        using var siteStore = Open("chiller", renamedFrom: "hvac");
        rig.Disk.IsReadOnly = false;
        siteStore.UseStore(store => store.Import(StoreRig.Column("chiller", 3), replaceMeasured: false, dryRun: false));
        siteStore.Commit();
        Assert.Equal([3, 0.5, 0], Kwh(siteStore, "chiller")); // Imported, taken over, and the idle start of the open hour.
    }

    [Fact]
    public void A_mistyped_former_name_gets_a_warning_and_one_that_was_used_none()
    {
        CountAnHourAs("floor1/hvac");
        Open("chiller", renamedFrom: "floor1/hvca").Dispose();
        Assert.Contains("Did you mean 'floor1/hvac'", Assert.Single(rig.Messages));

        Open("chiller", renamedFrom: "floor1/hvac").Dispose();
        rig.Messages.Clear();
        Open("chiller", renamedFrom: "floor1/hvac").Dispose();
        Assert.Empty(rig.Messages);
    }

    [Fact]
    public void The_log_calls_the_thermometer_by_a_plain_name()
    {
        using var siteStore = Open("hvac");
        siteStore.Ledger.Temperature.Fault("no sensor.");
        siteStore.Ledger.Temperature.Fault(null);
        Assert.Equal(["Outdoor temperature: no sensor.", "Outdoor temperature: the input works again."], rig.Messages);
    }

    private static double[] Kwh(SiteStore siteStore, string node) =>
        [.. siteStore.ReadHours(hours => hours.Read(node, StoreRig.Monday, LedgerBench.Nine.AddHours(2)))
            .Select(hour => Math.Round(hour.Kwh, 6))];

    private SiteStore Open(string node, string? renamedFrom = null) => SiteStore.Open(
        new Site("test", TimeZoneInfo.Utc, [LedgerBench.Pulsed(node, 1000) with { RenamedFrom = renamedFrom }])
        {
            StorageDirectory = StoreRig.Folder,
        },
        new HostServices(time, time, rig.Disk, rig));

    private void CountAnHourAs(string node)
    {
        using var siteStore = Open(node);
        CountAnHour(siteStore, pulses: 500);
        siteStore.Commit();
    }

    // A little more than an hour passes, so that the hour closes.
    private void CountAnHour(SiteStore siteStore, int pulses)
    {
        var (feed, from) = (siteStore.Ledger.Inputs[0], time.SinceBoot());
        for (var pulse = 0; pulse < pulses; pulse++)
            feed.Pulse(from + TimeSpan.FromSeconds(pulse + 1));
        time.Advance(TimeSpan.FromMinutes(65));
        feed.Observed(from, time.SinceBoot());
        siteStore.Ledger.Tick();
    }
}
