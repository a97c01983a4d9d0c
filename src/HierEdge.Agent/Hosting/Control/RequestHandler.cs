using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Outputs.Webhook;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>Answers requests, inside the agent or, when none runs, inside the command itself.</summary>
internal sealed class RequestHandler(SiteStore siteStore, IRunningAgent? agent)
{
    private readonly StoredSeries series = new(siteStore);

    private SiteWeather Weather => agent?.Weather ?? new SiteWeather(siteStore);

    public Reply Answer(Request request) => request switch
    {
        StatusRequest => new Reply
        {
            Status = agent?.Status() ?? StoppedStatus(),
            SiteFingerprint = siteStore.Site.Fingerprint,
        },
        SeriesRequest => siteStore.ReadHours(known =>
            new Reply { Series = [.. known.Series.Where(StoredSeries.IsShown)], Extent = known.Extent }),
        HoursRequest hours => new Reply
        {
            Hours = siteStore.ReadHours(known => known.Read(hours.Series, hours.From, hours.To)),
        },
        HistoryRequest history => History(history.Weeks),
        ImportRequest import => new Reply { Imported = Import(import) },
        CorrectRequest correct => Correct(correct.Correction, correct.DryRun),
        ListSeriesRequest => new Reply { Summaries = series.List(), RemovedSeries = series.Removed },
        RenameSeriesRequest rename => new Reply { SeriesChange = Rename(rename) },
        RemoveSeriesRequest remove => new Reply { SeriesChange = series.Remove(remove.Name, remove.DryRun) },
        SetReadingRequest reading => new Reply { Drift = SetReading(reading) },
        PulsesRequest pulses => new Reply { Pulses = siteStore.Ledger.PulsesAfter(pulses.After) },
        VerifyRequest => new Reply { Damage = siteStore.UseStore(store => store.Verify()) },
        TestWebhookRequest test => TestWebhook(test),
        _ => throw new FailureException("The running agent is older than this command. Restart it."),
    };

    public void SendBackup(Stream target)
    {
        try
        {
            // The agent's next save comes early, so that the backup has every count.
            if (siteStore.HasUnsavedCounts)
                Commit();
        }
        catch (FailureException)
        {
            // A failing disk is the best reason for a backup. The agent reports it in its status and health.
        }
        siteStore.UseStore(store => store.SendBackup(target));
    }

    private SiteStatus StoppedStatus()
    {
        var status = StatusReader.ReadStopped(siteStore);
        return siteStore.UseStore(store => store.UnrepairedDamage) is { } damage
            ? status with { Disk = status.Disk with { Problem = $"The store is damaged: {damage}. Start the agent to repair it." } }
            : status;
    }

    private Reply TestWebhook(TestWebhookRequest test)
    {
        var site = siteStore.Site;
        if (test.SiteFingerprint != site.Fingerprint)
            throw new FailureException($"The site file has changed. Make the agent reload it first: {AgentAdvice.Reload(site)}");
        try
        {
            WebhookOutput.SendTestAsync(site, siteStore.Host.Time, CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (FailureException failure)
        {
            agent?.AlertHistory.Tested($"The latest test failed. {failure.Message} Then run 'hieredge test-webhook' again.");
            throw;
        }
        agent?.AlertHistory.Tested(null);
        return new Reply();
    }

    private Reply History(int weeks)
    {
        var history = ModelHistory.Load(siteStore, siteStore.Ledger.CurrentHour, weeks);
        return new Reply
        {
            History = history is null ? null : Table.Of(history),
            Weather = history is not null && Weather.For(history) is { } weather ? Table.Of(weather) : null,
            IsClockTrusted = siteStore.Ledger.Clock.IsTrusted,
        };
    }

    private ImportSummary Import(ImportRequest import)
    {
        var summary = siteStore.UseStore(store => store.Import(import.Table.ToHourly(), import.ReplaceMeasured, import.DryRun));
        if (import.DryRun || summary.Added + summary.Replaced == 0)
            return summary;
        agent?.HistoryChanged();
        siteStore.UseStore(store => store.TrySnapshot());
        return summary;
    }

    private Reply Correct(Correction correction, bool dryRun)
    {
        var totalKwh = Array.Find(siteStore.Ledger.Meters(), meter => meter.Counters.Node == correction.Node)?.TotalOnDialKwh;
        if (dryRun)
            return new Reply { Corrected = correction.Plan(siteStore), TotalKwh = totalKwh };

        var changes = correction.Apply(siteStore);
        agent?.HistoryChanged(correction);
        if (agent is null && siteStore.Alerts is not null)
        {
            StoredAlerts.Withdraw(siteStore, correction);
            Commit();
        }
        return new Reply { Corrected = changes, TotalKwh = totalKwh, IsSnapshotStale = !siteStore.UseStore(store => store.TrySnapshot()) };
    }

    private SeriesChange Rename(RenameSeriesRequest rename)
    {
        var change = series.Rename(rename.Name, rename.NewName, rename.MayMerge, rename.DryRun);
        if (!rename.DryRun)
            agent?.HistoryChanged();
        return change;
    }

    private DialDrift SetReading(SetReadingRequest reading)
    {
        reading.Check(siteStore.Site);
        var drift = siteStore.Ledger.SetDial(reading.Node, reading.Kwh);
        Commit();
        return drift;
    }

    private void Commit()
    {
        if (agent is null)
            siteStore.Commit();
        else
            agent.Commit();
    }
}
