using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.History;

public sealed class ModelHistoryTests : IDisposable
{
    private static readonly DateTimeOffset Now = LedgerBench.Nine;
    private static readonly Site Site =
        new("test", TimeZoneInfo.Utc, [LedgerBench.Pulsed("hvac"), LedgerBench.Pulsed("ups")]) { StorageDirectory = "/store" };

    private readonly SiteStore siteStore =
        SiteStore.Open(Site, new HostServices(new SimulatedClock(Now), new SimulatedClock(Now), new SimulatedDisk(), new KeptLog()));

    [Fact]
    public void Downtime_and_flagged_hours_are_missing_and_a_nearly_whole_hour_is_scaled_up()
    {
        siteStore.UseStore(store => store.Commit(
            [
                new Booking(1, "hvac", Now.AddHours(-4), Kwh: 2, ObservedSeconds: 3600),
                new Booking(2, "hvac", Now.AddHours(-3), Kwh: 1, ObservedSeconds: 1800),
                new Booking(3, "hvac", Now.AddHours(-2), Kwh: 90, ObservedSeconds: 3600) { IsSuspect = true },
                new Booking(4, "hvac", Now.AddHours(-1), Kwh: 1.9, ObservedSeconds: 3420),
            ],
            []));
        Assert.Equal([2, double.NaN, double.NaN, 2], Load(weeks: 2)[0][^4..].ToArray().Select(kwh => Math.Round(kwh, 6)));
    }

    [Fact]
    public void A_meter_that_went_silent_long_ago_brings_its_own_latest_weeks()
    {
        Import("hvac", Now.AddDays(-70), days: 70);
        Import("ups", Now.AddDays(-400), days: 70);
        var history = Load(weeks: 2);
        Assert.Equal((Now.AddDays(-344), Now), (history.Start, history.End));
        Assert.Equal((336, 336), (history[0].Count(1), history[1].Count(1)));
    }

    [Fact]
    public void Weeks_without_hours_are_stepped_over_and_a_short_history_is_not_padded_to_the_weeks_asked_for()
    {
        Import("hvac", Now.AddDays(-3), days: 3);
        Assert.Equal(168, Load(weeks: 56).Hours);

        // The three days use up one week, which leaves two for the hours before the gap.
        Import("hvac", Now.AddDays(-40), days: 30);
        var history = Load(weeks: 3);
        Assert.Equal((Now.AddDays(-24), 17 * 24, 0), (history.Start, history[0].Count(1), history[1].Count(1)));
        Assert.Equal((14 * 24, 21 * 24 - 1), (history[0].IndexOf(double.NaN), history[0].LastIndexOf(double.NaN)));
    }

    [Fact]
    public void A_catch_up_after_four_days_down_does_not_teach()
    {
        Book("hvac", (hour, ago) => ago is > 2 and <= 98 ? (6, true) : (DayAndNight(hour), false));
        var hvac = Forecaster.Forecast(Load(weeks: 56), null, TestContext.Current.CancellationToken).Nodes[1];
        Assert.InRange(hvac.Kwh.Select((kwh, step) => Math.Abs(kwh - DayAndNight(Now.AddHours(step)))).Average(), 0, 0.05);
        Assert.StartsWith("The energy is estimated for 4 days from", Assert.Single(hvac.Notes));
    }

    [Fact]
    public void Alerts_judge_stuck_hours_and_the_estimates_of_a_slow_meter_but_not_those_of_an_outage()
    {
        Book("hvac", (hour, ago) => ago <= 14 ? (0, false) : ago <= 17 ? (ago, true) : (DayAndNight(hour), false));
        Book("ups", (hour, _) => (DayAndNight(hour), true));
        List<double[]> recent = [];
        siteStore.ReadInBatches(
            ["hvac", "ups"], (known, meter) => recent.Add(RecentHours.Read(Site, known, meter, Now.AddHours(-18), Now)));

        Assert.Equal([10, double.NaN, double.NaN, double.NaN, .. new double[14]], recent[0]);
        Assert.Equal(Enumerable.Range(-18, 18).Select(hour => DayAndNight(Now.AddHours(hour))), recent[1]);
    }

    public void Dispose() => siteStore.Dispose();

    private static double DayAndNight(DateTimeOffset hour) => hour.Hour is >= 8 and < 20 ? 10 : 2;

    private void Book(string node, Func<DateTimeOffset, int, (double Kwh, bool IsEstimated)> use) =>
        siteStore.UseStore(store => store.Commit(
        [
            .. from ago in Enumerable.Range(1, 8 * 168)
               let hour = use(Now.AddHours(-ago), ago)
               select new Booking(store.BookedThrough + ago, node, Now.AddHours(-ago), hour.Kwh, 3600) { IsEstimated = hour.IsEstimated },
        ],
        []));

    private void Import(string node, DateTimeOffset start, int days) =>
        siteStore.UseStore(store => store.Import(new HourlyTable(start, [node], [[.. Enumerable.Repeat(1.0, days * 24)]]), false, false));

    private HourlyTable Load(int weeks) => Assert.IsType<HourlyTable>(ModelHistory.Load(siteStore, Now, weeks));
}
