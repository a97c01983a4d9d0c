using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Commands;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Forecasting.Series;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public class ImportTests
{
    private readonly StoreRig rig = new();

    [Fact]
    public void An_import_fills_gaps_and_partial_hours_but_keeps_measured_ones_unless_told()
    {
        using var store = rig.Open();
        store.Commit([new Booking(1, "hvac", Hour(0), 1, 3240), new Booking(2, "hvac", Hour(1), 2, 3239)], []);
        var table = Column("hvac", 10, 20, double.NaN, 40);

        Assert.Equal(new(1, 1, 0, 1), store.Import(table, replaceMeasured: false, dryRun: true));
        Assert.Equal([1, 2], All(store, "hvac").Select(hour => hour.Kwh));

        Assert.Equal(new(1, 1, 0, 1), store.Import(table, replaceMeasured: false, dryRun: false));
        Assert.Equal(
            [new(Hour(0), 1, 0.9, Origin.Measured), new(Hour(1), 20, 1, Origin.Imported), new(Hour(3), 40, 1, Origin.Imported)],
            All(store, "hvac"));

        Assert.Equal(new(0, 0, 2, 1), store.Import(table, replaceMeasured: false, dryRun: false));
        Assert.Equal(new(0, 1, 2, 0), store.Import(table, replaceMeasured: true, dryRun: false));
        Assert.Equal([10, 20, 40], All(store, "hvac").Select(hour => hour.Kwh));
    }

    [Theory]
    [InlineData(60, false, 10)]
    [InlineData(3600, true, 10)]
    [InlineData(3500, false, 3)]
    public void Only_a_well_measured_booking_replaces_an_imported_hour_and_none_adds_to_it(int seconds, bool isEstimated, double kwh)
    {
        using var store = rig.Open();
        store.Import(Column("hvac", 10), replaceMeasured: false, dryRun: false);
        store.Commit([new Booking(1, "hvac", Monday, 3, seconds) { IsEstimated = isEstimated }], []);

        Assert.Equal(kwh, Assert.Single(All(store, "hvac")).Kwh);
    }

    [Theory, InlineData(0), InlineData(1), InlineData(2)]
    public void An_hour_that_is_booked_in_parts_wins_wherever_the_import_comes_between_them(int partsBeforeImport)
    {
        var site = new LedgerBench().Site;
        for (var part = 0; part < 3; part++)
        {
            using var store = rig.Open();
            if (part == partsBeforeImport)
                store.Import(Column("hvac", 10), replaceMeasured: false, dryRun: false);
            var booking = new Booking(part + 1, "hvac", Monday, Kwh: 1 + part, ObservedSeconds: 1200);
            var foreseen = new KnownHours(site, store, [booking], new Dictionary<string, string>()).Read("hvac", Monday, Hour(1));
            store.Commit([booking], []);

            var expected = part == 2 ? 6 : part >= partsBeforeImport ? 10 : 1 + 2 * part;
            Assert.Equal((expected, expected), (Assert.Single(foreseen).Kwh, Assert.Single(All(store)).Hour.Kwh));
        }
    }

    [Fact]
    public void Parts_that_have_replaced_one_import_do_not_undo_a_later_one()
    {
        using var store = rig.Open();
        store.Import(Column("hvac", 10), replaceMeasured: false, dryRun: false);
        store.Commit([new Booking(1, "hvac", Monday, 1, 3000), new Booking(2, "hvac", Monday, 1, 300)], []);
        store.Import(Column("hvac", 10), replaceMeasured: true, dryRun: false);
        store.Commit([new Booking(3, "hvac", Monday, 1, 300)], []);

        Assert.Equal(10, Assert.Single(All(store, "hvac")).Kwh);
    }

    [Fact]
    public void A_large_import_keeps_what_was_there()
    {
        var table = HourlyHistory(meters: 7, days: 300);
        var first = rig.Open();
        first.Commit([Whole(1, "m3", -1, 77), Whole(2, "ups", 0, 88)], [5]);
        Assert.Equal(new(7 * 7200 - 1, 0, 0, 1), first.Import(table, replaceMeasured: false, dryRun: false));
        first.Commit([Whole(3, "ups", 0, 11)], [6]);
        rig.Disk.PowerCut();

        using var store = rig.Open();
        Assert.Equal([.. table[3][..^1], 77], All(store, "m3").Select(hour => hour.Kwh));
        Assert.Equal(table[6].ToArray(), All(store, "m6").Select(hour => hour.Kwh));
        Assert.Equal(99, Assert.Single(All(store, "ups")).Kwh);
        Assert.Null(store.Verify());
        Assert.Empty(rig.SetAside);
    }

    [Fact]
    public void An_empty_column_makes_no_series_and_a_repeated_one_is_refused()
    {
        using var store = rig.Open();
        store.Import(new HourlyTable(Monday, ["a", "b"], [[1], [double.NaN]]), replaceMeasured: false, dryRun: false);
        Assert.Equal(["a"], store.Series);

        var repeated = new HourlyTable(Monday, ["c", "c"], [[1], [2]]);
        Assert.Contains("'c'", Assert.Throws<InputException>(() => store.Import(repeated, false, false)).Message);
    }

    [Theory]
    [InlineData(1e39)]
    [InlineData(-1_000_000_001)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void A_value_that_cannot_be_energy_refuses_the_whole_table(double kwh)
    {
        using var store = rig.Open();
        var written = rig.Disk.BytesWritten;
        var table = new HourlyTable(Monday, ["hvac", "ups"], [[1, 2, 3], [4, double.NaN, kwh]]);

        var refusal = Assert.Throws<InputException>(() => store.Import(table, replaceMeasured: false, dryRun: false));

        Assert.Matches(@"'ups' has \S+ kWh in the hour from 2026-03-02T02:00:00\+00:00", refusal.Message);
        Assert.Equal(written, rig.Disk.BytesWritten);
        Assert.Empty(store.Series);
    }

    [Fact]
    public void A_value_at_the_limit_is_imported()
    {
        using var store = rig.Open();
        store.Import(Column("hvac", 1e9, -1e9), replaceMeasured: false, dryRun: false);

        Assert.Equal([1e9, -1e9], All(store, "hvac").Select(hour => hour.Kwh));
    }

    [Theory]
    [InlineData("--replace")]
    [InlineData("--dry-run")]
    public async Task The_command_names_such_a_value_in_local_time_and_creates_no_store(string flag)
    {
        await using var site = new SiteOnDisk(zone: "Europe/Athens");

        var outcome = await site.ImportAsync("timestamp,floor1/hvac\n2026-03-01T22:00:00Z,2\n2026-03-01T23:00:00Z,1e39\n", flag);

        outcome.AssertRefused("'floor1/hvac' has 1E+39 kWh", "2026-03-02T01:00:00+02:00", "at most 1,000,000,000 kWh");
        Assert.False(Directory.Exists(site.Folder.PathOf("store")));
    }
}
