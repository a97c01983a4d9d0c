using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Status;

/// <summary>Gathers the status that the ledger and the store can give. A running agent adds its own part.</summary>
internal static class StatusReader
{
    public static readonly TimeSpan SilentAfter = TimeSpan.FromHours(24);

    private static readonly TimeSpan MaxWaitForStore = TimeSpan.FromSeconds(2);

    /// <summary>The status of a site whose agent is not running.</summary>
    public static SiteStatus ReadStopped(SiteStore siteStore) => Read(siteStore, isRunning: false, withToday: true) with
    {
        Alerts = AlertBoard.ActiveAmong(StoredAlerts.Decode(siteStore.Alerts, siteStore.Host.Log)),
        AlertHistory = AlertHistory.Of(siteStore).Recent,
    };

    public static SiteStatus Read(SiteStore siteStore, bool isRunning, bool withToday)
    {
        var now = siteStore.Ledger.Clock.Now;
        var midnight = LocalMidnight(siteStore.Site, now);
        var stored = siteStore.TryReadHours(
            (known, store) => new StoredPart(
                [.. siteStore.Site.Meters.Select(meter => withToday ? known.Read(meter.Node, midnight, now.AddHours(1)) : [])],
                store.FreeBytes, store.SnapshotTime, store.LastRecovery),
            MaxWaitForStore);
        var status = Assemble(siteStore.Site, siteStore.Ledger, stored, isRunning);
        return status with { Disk = status.Disk with { Problem = siteStore.ReadProblem } };
    }

    /// <summary>The status of a site that has no store yet.</summary>
    public static SiteStatus BeforeFirstRun(Site site, HostServices host) =>
        Assemble(site, new Ledger(site, LedgerState.Empty, host.Time, host.Clock, host.Log), null, isRunning: false);

    private static SiteStatus Assemble(Site site, Ledger ledger, StoredPart? stored, bool isRunning)
    {
        var clock = ledger.Clock;
        var midnight = LocalMidnight(site, clock.Now);
        var reports = ledger.Meters();
        var meters = reports.Select((report, index) => Describe(report, clock.Now, isRunning) with
        {
            Branch = RemoteMeters.BranchOf(site.Meters[index]),
            Simulated = report.Counters.IsSimulated,
            SimulatedKwh = report.Counters.SimulatedKwh is { } simulated ? Round(simulated) : null,
            ExportKwh = site.Meters[index].IsSigned ? Round(report.Total.ExportKwh) : null,
            TodayKwh = stored?.Today[index] is [_, ..] hours ? Round(hours.Sum(hour => hour.Kwh)) : null,
            TodayCoverage = stored?.Today[index].Sum(hour => hour.Coverage) is { } observedHours && clock.Now > midnight
                ? Math.Round(Math.Min(1, observedHours / (clock.Now - midnight).TotalHours), 4)
                : null,
        });
        return new SiteStatus(
            site.Id, Product.Version, isRunning,
            new ClockStatus(clock.Now, clock.IsTrusted, clock.Trust),
            new DiskStatus(site.StorageDirectory, null, null, 0, stored?.FreeBytes, stored?.Snapshot, stored?.Recovery),
            Broker: null, Forecast: null,
            ledger.TemperatureCelsius is { } celsius ? Math.Round(celsius, 2) : null, ledger.Temperature.Problem,
            [.. meters])
        {
            Branches = BranchStatus.Of(site, reports, clock.Now),
            SimulatedNodes = NodeSums.SimulatedNodes(site),
        };
    }

    public static MeterState StateOf(MeterReport report, DateTimeOffset now) =>
        report.Problem is not null ? MeterState.Fault
        : report.Counters.LastCount is not { } last ? MeterState.Waiting
        : now - last > SilentAfter ? MeterState.Silent
        : MeterState.Counting;

    private static MeterStatus Describe(MeterReport report, DateTimeOffset now, bool isRunning) =>
        new(report.Counters.Node, isRunning ? StateOf(report, now) : MeterState.Stopped, report.Problem)
        {
            Pulses = report.Counters.Pulses,
            EnergyKwh = Round(report.Total.ImportKwh),
            DialKwh = report.Counters.Dial is { } dial ? Round(dial.Now(report.TotalOnDialKwh)) : null,
            PowerKw = report.PowerKw is { } kw ? Round(kw) : null,
            LastPulse = report.Counters.LastCount,
            Rejected = report.Counters.Rejected,
            TooFast = report.Counters.TooFast,
            Waiting = report.WaitingReason,
            Notes =
            [
                .. from note in report.Counters.Notes ?? [] where note.Text != report.Problem select new ReadingNote(note.At, note.Text),
            ],
        };

    // It walks back by hours, because in some zones daylight saving skips midnight itself.
    private static DateTimeOffset LocalMidnight(Site site, DateTimeOffset now)
    {
        var zone = site.TimeZone;
        var start = site.Hours.StartOf(now);
        while (TimeZoneInfo.ConvertTime(start.AddHours(-1), zone).Date == TimeZoneInfo.ConvertTime(now, zone).Date)
            start = start.AddHours(-1);
        return start;
    }

    private static double Round(double value) => Math.Round(value, 6);

    private sealed record StoredPart(List<StoredHour>[] Today, long? FreeBytes, DateTimeOffset? Snapshot, string? Recovery);
}
