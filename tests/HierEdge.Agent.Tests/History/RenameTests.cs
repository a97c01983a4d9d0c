using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Agent.Tests.History;

public sealed class RenameTests : IDisposable
{
    private readonly CountingSite site = new();

    public void Dispose() => site.Dispose();

    [Theory, InlineData(0), InlineData(10), InlineData(45), InlineData(150)]
    public void Hours_and_total_both_follow_however_late_the_key_is_added(int minutesWithoutKey)
    {
        site.Start("a");
        site.Count(minutes: 90);
        site.Store.Ledger.SetDial("a", 500);
        site.Store.Commit();
        site.Start("b");
        site.Count(minutesWithoutKey);

        for (var start = 0; start < 2; start++)
        {
            site.Start("b<a");
            site.Count(minutes: (160 - minutesWithoutKey + start) / 2);
        }

        Assert.Equal([0.6, 0.6, 0.6, 0.6, 0.1], site.Kwh("b"));
        Assert.Equal(["b"], site.Store.ReadHours(known => known.Series.Where(name => name[0] != '#').ToArray()));
        Assert.Equal((2.5, 2.5), (site.Total("b"), site.Total("total")));
        var counters = site.Store.Ledger.Meters()[0].Counters;
        Assert.Equal((2500, 501.6), (counters.Pulses, Math.Round(counters.Dial?.Now(2.5) ?? 0, 6)));
    }

    [Theory]
    [InlineData("floor/a", "floor/a", "floor")]
    [InlineData("a", "b<a", "a")]
    public void A_total_that_the_new_name_had_before_is_not_added_again(string first, string second, string last)
    {
        foreach (var meter in new[] { first, second, last, last, $"{last}<{second.Split('<')[0]}" })
        {
            site.Start(meter);
            site.Count(minutes: 10);
        }

        Assert.Equal([0.5], site.Kwh(last));
        Assert.Equal(0.5, site.Total(last));
    }

    [Fact]
    public void Two_meters_that_counted_side_by_side_are_not_joined()
    {
        site.Start("a", "b");
        site.Count(minutes: 130);

        site.Start("b<a");

        Assert.Contains("both have counted the same 2 hours", Assert.Single(site.Rig.Messages));
        Assert.Equal([0.6, 0.6, 0.1], site.Kwh("a"));
        Assert.Equal([0.6, 0.6, 0.1], site.Kwh("b"));
        Assert.Equal(1.3, site.Total("b"));
    }

    [Fact]
    public void A_power_cut_anywhere_in_a_late_rename_loses_and_repeats_nothing()
    {
        var wasCut = true;
        for (var operations = 0; wasCut; operations += 3)
        {
            using var cut = new CountingSite(operations);
            cut.Start("a");
            cut.Count(minutes: 70);
            cut.Start("b");
            cut.Count(minutes: 60);
            cut.Dispose();
            cut.Rig.Disk.CutAfter(operations);
            _ = Record.Exception(() => cut.Start("b<a"));
            wasCut = cut.Rig.Disk.IsOff;
            cut.Rig.Disk.PowerCut();
            cut.Rig.Disk.CancelFaults();

            cut.Start("b<a");

            Assert.Equal([0.6, 0.6, 0.1], cut.Kwh("b"));
            Assert.Equal(1.3, cut.Total("b"));
        }
    }

    [Fact]
    public void Interval_energy_that_was_counted_under_both_names_is_added()
    {
        var state = LedgerState.Empty with
        {
            Accounts = [new("a") { LastCount = LedgerBench.Nine.AddDays(1) }, new("hvac") { LastCount = LedgerBench.Nine }],
            Totals = [new("a", 5, 0), new("hvac", 100, 0)],
        };

        var renamed = state.Rename(Rig.Meter(ReadingKind.Energy) with { RenamedFrom = "a" });

        Assert.Equal(105, renamed.Totals.Single(total => total.Node == "hvac").ImportKwh);
    }

    [Fact]
    public void A_remote_meter_has_fetched_its_history_again_so_its_totals_are_not_added()
    {
        var remote = new RemoteMark(LedgerBench.Nine, 0, 0);
        var state = LedgerState.Empty with
        {
            Accounts =
            [
                new("a") { Remote = remote, LastCount = LedgerBench.Nine },
                new("b") { Remote = remote, LastCount = LedgerBench.Nine },
            ],
            Totals = [new("a", 100, 0), new("b", 60, 0)],
        };

        var renamed = state.Rename(LedgerBench.Pulsed("b") with { RenamedFrom = "a" });

        Assert.Equal(100, renamed.Totals.Single(total => total.Node == "b").ImportKwh);
    }
}
