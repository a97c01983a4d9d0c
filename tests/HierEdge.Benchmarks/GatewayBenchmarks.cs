using System.Diagnostics;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.History;
using HierEdge.Forecasting;

namespace HierEdge.Benchmarks;

/// <summary>What years on a gateway cost its card and its memory.</summary>
internal static class GatewayBenchmarks
{
    private const int TwoYears = 730;

    public static void Writes()
    {
        foreach (var hasNtp in new[] { true, false })
        {
            using var site = new SimulatedSite(meters: 15, TwoYears, hasNtp);
            using var store = SiteStore.Open(site.Site, site.Machine);
            var snapshot = new DailySnapshot(store);

            // The fifth day: by then, a site without NTP holds as much as it ever will.
            long before = 0;
            for (var minute = 0; minute < 5 * 1440; minute++)
            {
                before = minute == 4 * 1440 ? ThisProcess.BytesWritten : before;
                site.Count(store, site.Site.CommitInterval);
                store.Commit();
                snapshot.RenewIfDue();
            }
            Console.WriteLine($"{(hasNtp ? "trusted" : "untrusted")} clock: {(ThisProcess.BytesWritten - before) / 1e6:0.0} MB a day");
        }
    }

    public static void Start()
    {
        using SimulatedSite empty = new(meters: 200, storedDays: 1), full = new(meters: 200, TwoYears);
        var (emptyMs, fullMs) = (MillisecondsUntilCounting(empty), MillisecondsUntilCounting(full));
        Console.WriteLine($"one day stored: {emptyMs:0} ms; two years: {fullMs:0} ms; ratio {fullMs / emptyMs:0.00}");
    }

    /// <summary>
    /// Books every hour. To finish in minutes, it commits and scores once a day, and forecasts and snapshots twice a quarter. A leak
    /// in those would hardly move the peak, so it also weighs what is still alive after each quarter.
    /// </summary>
    public static void Year()
    {
        const int daysPerQuarter = 91, daysPerForecast = 46;
        using var site = new SimulatedSite(meters: 200, TwoYears);
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        using var store = SiteStore.Open(site.Site, site.Machine);
        var snapshot = new DailySnapshot(store);
        var sums = new NodeSums(site.Site);
        var scorer = new ForecastScorer(store, sums);
        for (var quarter = 1; quarter <= 4; quarter++)
        {
            ThisProcess.ResetPeakRss();
            (KeptForecast Kept, TimeSpan Loading, TimeSpan Fitting)? latest = null;
            for (var day = 0; day < daysPerQuarter; day++)
            {
                for (var hour = 0; hour < 24; hour++)
                    site.Count(store, TimeSpan.FromHours(1));
                store.Commit();
                if (latest is null || day % daysPerForecast == 0)
                {
                    snapshot.RenewIfDue();
                    latest = Forecast(store, sums);
                }
                scorer.Update(latest.Value.Kept with { Start = store.Ledger.CurrentHour }, CancellationToken.None);
            }
            Console.WriteLine($"quarter {quarter}: peak RSS {ThisProcess.PeakRssMiB:0} MiB; alive after it "
                + $"{GC.GetTotalMemory(forceFullCollection: true) / 1048576.0:0.00} MiB; "
                + $"a forecast loads in {latest?.Loading.TotalSeconds:0.00} s and fits in {latest?.Fitting.TotalSeconds:0.0} s");
        }
    }

    private static (KeptForecast Kept, TimeSpan Loading, TimeSpan Fitting) Forecast(SiteStore store, NodeSums sums)
    {
        var (options, watch) = (store.Site.Forecast with { Threads = 1 }, Stopwatch.StartNew());
        var history = ModelHistory.Load(store, store.Ledger.CurrentHour, ModelHistory.WeeksFor(options));
        var loading = watch.Elapsed;
        var forecast = Forecaster.Forecast(history ?? throw new InvalidOperationException("The history is gone."), options);
        return (KeptForecast.Of(forecast, ScoredNode.Of(store.Site, sums)), loading, watch.Elapsed - loading);
    }

    /// <summary>The slowest of five launches of the native binary.</summary>
    private static double MillisecondsUntilCounting(SimulatedSite site) => Enumerable.Range(0, 5).Max(_ =>
    {
        var watch = Stopwatch.StartNew();
        var command = new ProcessStartInfo(ThisProcess.Hieredge, ["run", "--config", site.Config]) { RedirectStandardError = true };
        using var agent = Process.Start(command) ?? throw new InvalidOperationException("The agent did not start.");
        while (!(agent.StandardError.ReadLine() ?? throw new InvalidOperationException("The agent stopped.")).Contains("is counting"))
            continue;
        var milliseconds = watch.Elapsed.TotalMilliseconds;
        agent.Kill();
        agent.WaitForExit();
        return milliseconds;
    });
}
