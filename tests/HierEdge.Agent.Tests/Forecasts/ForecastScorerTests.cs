using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Forecasts;

public sealed class ForecastScorerTests : IDisposable
{
    private const int Week = 168;
    private static readonly DateTimeOffset Origin = new(2026, 3, 29, 12, 0, 0, TimeSpan.Zero);

    private readonly SimulatedDisk disk = new();
    private readonly SimulatedClock time = new(Origin);
    private SiteStore? siteStore;
    private ForecastScorer scorer = null!;

    private SiteStore SiteStore => siteStore ?? throw new InvalidOperationException();

    [Fact]
    public void Scores_match_those_worked_out_by_hand()
    {
        Start("a", "b");
        Measure("a", -Week, Week, hour => hour % 2 == 0 ? 9 : 11);
        Measure("b", -Week, Week, _ => 4);
        Measure("a", 0, Week, hour => hour % 2 == 0 ? 12 : 14);
        Measure("b", 0, Week, _ => 3);
        Publish(0, dayKwh: [15, 12, 3], weekKwh: [20, 15, 5]);
        var accuracy = Publish(Week);

        // The total is 15 or 17 against 13 or 15 last week; a is off last week by 3, and b by 1. Bands are 1 to either side.
        Assert.Equal(new LeadAccuracy(new(24, 1, 2, 0.5, 0.5), new(24, 0.666667, 2, 0.3333, 0.6667)), accuracy.DayAhead);
        Assert.Equal(new LeadAccuracy(new(24, 4, 2, 2, 0), new(24, 2.666667, 2, 1.3333, 0.1667)), accuracy.WeekAhead);
        Assert.Empty(accuracy.Notes);

        using var text = new StringWriter();
        AccuracyView.Write(text, accuracy);
        Assert.Matches(@"day ahead, total +24 +1\.000 +2\.000 +0\.50 +50%", text.ToString());
    }

    [Fact]
    public void Only_whole_measured_hours_are_scored_and_too_few_give_no_figure()
    {
        Start("a", "b");
        Import("a", -Week, Week + 1, _ => 10);
        Measure("b", -Week, Week + 4, _ => 4);
        Book([
            new Booking(0, "a", Origin.AddHours(1), 10, 3600) { IsEstimated = true },
            new Booking(0, "a", Origin.AddHours(2), 10, 3600) { IsSuspect = true },
            new Booking(0, "a", Origin.AddHours(3), 5, 1800),
        ]);
        Measure("a", 4, 20, _ => 10);
        Measure("b", 4, 19, _ => 4);
        Publish(0, dayKwh: [14, 10, 4]);

        var early = Publish(23);
        Assert.Equal(new LeadAccuracy(new(19), new(23)), early.DayAhead);
        Assert.Equal((2, ForecastScorer.TooLittle), (early.Notes.Length, early.Notes[0]));
        Assert.StartsWith("a: The energy is estimated for 1 hour", early.Notes[1]);
        Assert.Equal(new LeadAccuracy(new(19), new(24, 0, 0, null, 1)), Publish(24).DayAhead);
    }

    [Fact]
    public void Stuck_hours_are_not_scored_and_the_estimates_of_a_slow_meter_are()
    {
        Start("a", "b");
        Measure("a", -2 * Week, 3 * Week, hour => hour is >= 10 and < 60 ? 7.7 : 10 + (hour & 1));
        Book(Enumerable.Range(-2 * Week, 3 * Week)
            .Select(hour => new Booking(0, "b", Origin.AddHours(hour), 4 + (hour & 2), 3600) { IsEstimated = true }));
        Publish(0, dayKwh: [14, 10, 4]);

        var accuracy = Publish(Week);

        Assert.Equal((10, 24), (accuracy.DayAhead.Total.Hours, accuracy.WeekAhead.Total.Hours));
        Assert.Contains(accuracy.Notes, note => note.StartsWith("a: The meter looks stuck at 7.7 kWh", StringComparison.Ordinal));
    }

    [Fact]
    public void One_forecast_a_day_counts_and_hours_older_than_four_weeks_drop_out()
    {
        Start("a");
        Measure("a", -Week, 7 * Week, hour => hour < 0 ? 0 : 10);
        var accuracy = scorer.Accuracy;
        for (var hour = 0; hour <= 6 * Week; hour += 12)
            accuracy = Publish(hour, dayKwh: hour < 2 * Week || hour % 24 != 0 ? [99, 99] : [11, 11], weekKwh: [13, 13]);
        Assert.Equal((new Score(672, 1, 0, null, 1), new Score(672, 3, 0, null, 0)), (accuracy.DayAhead.Total, accuracy.WeekAhead.Total));

        Start("a");
        Assert.Equivalent(accuracy, Publish(6 * Week), strict: true);
    }

    [Fact]
    public void A_damaged_day_is_dropped_and_one_that_the_disk_refused_is_saved_later()
    {
        Start("a");
        Measure("a", -Week, 2 * Week, _ => 10);
        Publish(0, dayKwh: [11, 11]);
        disk.IsReadOnly = true;
        Publish(24, dayKwh: [13, 13]);
        disk.IsReadOnly = false;
        Publish(25);
        disk.PowerCut();
        Start("a");
        Assert.Equal(new Score(48, 2, 0, null, 0.5), Publish(48).DayAhead.Total);

        using (var file = disk.Open("/store/forecasts", writable: true))
            file.Write((long)Forecast(0, [], []).Slot * SlotFile.SlotBytes + 30, "damage"u8);
        Start("a");
        Assert.Equal(new Score(24, 3, 0, null, 0), Publish(48).DayAhead.Total);
    }

    [Fact]
    public void A_total_that_has_gained_a_meter_is_not_compared_with_its_old_forecast()
    {
        Start("a");
        Measure("a", -Week, 2 * Week, _ => 10);
        Measure("b", -Week, 2 * Week, _ => 4);
        Publish(0, dayKwh: [11, 11]);
        Start("a", "b");
        Assert.Equal(new LeadAccuracy(new(0), new(24, 1, 0, null, 1)), Publish(24).DayAhead);
    }

    [Fact]
    public void Last_week_follows_the_local_clock_and_a_remainder_is_its_mains_less_the_submeters()
    {
        // Summer time began in Athens eleven hours before the origin.
        var athens = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens");
        Start(athens, "mains", "mains/a");
        Measure("mains", -2 * Week, 3 * Week, _ => 30);
        Measure("mains/a", -2 * Week, 3 * Week, hour => TimeZoneInfo.ConvertTime(Origin.AddHours(hour), athens).Hour);
        Publish(0, dayKwh: [30, 30, 0, 30]);

        // Two nodes of four are off by the hour of the day, whose mean is 11.5, and inside their band at hours 0 and 1.
        Assert.Equal(new Score(24, 5.75, 0, null, 0.5417), Publish(24).DayAhead.AllNodes);
    }

    [Fact]
    public void A_large_site_scores_a_sample_that_fits_a_slot()
    {
        Start([.. Enumerable.Range(0, 7920).Select(meter => $"floor{meter / 100}/m{meter}")]);
        var accuracy = Publish(0, dayKwh: new float[ScoredNode.MaxNodes]);
        Assert.Contains("A sample of 64 stands for all 8001 nodes.", accuracy.Notes);
        Assert.Equal(8 + 64 * 580, SiteStore.UseStore(store => store.Forecasts.Read(Forecast(0, [], []).Slot))?.Length);
    }

    [Fact]
    public void A_rehearsal_sees_only_earlier_hours_and_says_what_it_is()
    {
        Start("a");
        Import("a", -3 * Week, 3 * Week, hour => 1 + (hour + 3 * Week) / 24);
        scorer.Rehearses = true;
        var accuracy = Publish(0);

        // Each day is 1 above the day before, and the model repeats the last hour.
        Assert.Equal((168, 1, 7), (accuracy.DayAhead.Total.Hours, accuracy.DayAhead.Total.MaeKwh, accuracy.DayAhead.Total.NaiveMaeKwh));
        Assert.Equal((24, 7), (accuracy.WeekAhead.Total.Hours, accuracy.WeekAhead.Total.MaeKwh));
        Assert.Equal([ForecastScorer.Rehearsed], accuracy.Notes);
    }

    [Fact]
    public async Task The_running_agent_scores_what_it_published_and_reports_it_in_health()
    {
        await using var site = new RunningGateway();
        await site.StartBrokerAsync();
        site.Time.Advance(TimeSpan.FromSeconds(5));
        site.Start("hvac");
        var history = new HourlyTable(RunningGateway.Nine.AddHours(-2 * Week), ["hvac"], [[.. Enumerable.Repeat(0.1, 2 * Week)]]);
        site.SiteStore.UseStore(store => store.Import(history, false, false));
        site.Gateway.HistoryChanged();
        await site.UntilAsync(() => site.Gateway.Status().Accuracy?.Until == RunningGateway.Nine);
        site.Count(minutes: 25 * 60, 25 * 300);

        var health = await site.LatestAsync("health", health => health.GetProperty("accuracy").GetProperty("notes").GetArrayLength() == 0);
        var total = health.GetProperty("accuracy").GetProperty("day_ahead").GetProperty("total");
        Assert.Equal(24, total.GetProperty("hours").GetInt32());
        Assert.Equal(0.2, total.GetProperty("mae_kwh").GetDouble(), 0.005);
        Assert.Equal(0.2, total.GetProperty("naive_mae_kwh").GetDouble(), 0.005);
    }

    public void Dispose() => siteStore?.Dispose();

    private void Start(params string[] meters) => Start(TimeZoneInfo.Utc, meters);

    private void Start(TimeZoneInfo zone, params string[] meters)
    {
        siteStore?.Dispose();
        var site = new Site("test", zone, [.. meters.Select(meter => LedgerBench.Pulsed(meter))])
        {
            StorageDirectory = "/store",
            Forecast = new ForecastOptions { Model = "naive" },
        };
        siteStore = SiteStore.Open(site, new HostServices(time, time, disk, new KeptLog()));
        scorer = new ForecastScorer(siteStore, new NodeSums(site));
    }

    private void Measure(string meter, int first, int hours, Func<int, double> kwh) =>
        Book(Enumerable.Range(first, hours).Select(hour => new Booking(0, meter, Origin.AddHours(hour), kwh(hour), 3600)));

    private void Book(IEnumerable<Booking> bookings) => SiteStore.UseStore(store => store.Commit(
        [.. bookings.Select((booking, index) => booking with { Number = store.BookedThrough + 1 + index })], store.State.Span));

    private void Import(string meter, int first, int hours, Func<int, double> kwh) => SiteStore.UseStore(store =>
        store.Import(new HourlyTable(Origin.AddHours(first), [meter], [[.. Enumerable.Range(first, hours).Select(kwh)]]), false, false));

    private Accuracy Publish(int hour, float[]? dayKwh = null, float[]? weekKwh = null) =>
        scorer.Update(Forecast(hour, dayKwh ?? [], weekKwh ?? dayKwh ?? []), TestContext.Current.CancellationToken);

    /// <summary>A flat forecast for each node in turn.</summary>
    private KeptForecast Forecast(int hour, float[] dayKwh, float[] weekKwh)
    {
        static IEnumerable<KeptHour> Day(float kwh) => Enumerable.Repeat(new KeptHour(kwh, kwh - 1, kwh + 1), 24);
        var nodes = ScoredNode.Of(SiteStore.Site, new NodeSums(SiteStore.Site)).Zip(dayKwh, weekKwh);
        return new KeptForecast(
            Origin.AddHours(hour), nodes.ToDictionary(node => node.First.Key, node => Day(node.Second).Concat(Day(node.Third)).ToArray()));
    }
}
