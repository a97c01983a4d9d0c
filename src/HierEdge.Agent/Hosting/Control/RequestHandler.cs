using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>Answers requests, inside the agent or, when none runs, inside the command itself.</summary>
internal sealed class RequestHandler(SiteStore siteStore, IRunningAgent? agent)
{
    private SiteWeather Weather => agent?.Weather ?? new SiteWeather(siteStore);

    public Reply Answer(Request request) => request switch
    {
        StatusRequest => new Reply
        {
            Status = agent?.Status() ?? StatusReader.ReadStopped(siteStore),
            SiteFingerprint = siteStore.Site.Fingerprint,
        },
        SeriesRequest => new Reply
        {
            Series = siteStore.ReadHours(known => known.Series.Where(name => !name.StartsWith('#')).ToArray()),
        },
        HoursRequest hours => new Reply
        {
            Hours = siteStore.ReadHours(known => known.Read(hours.Series, hours.From, hours.To)),
        },
        HistoryRequest history => History(history.Weeks),
        ImportRequest import => new Reply { Imported = Import(import) },
        BackupRequest backup => new Reply { BackupPath = Backup(backup.Path) },
        SetReadingRequest reading => new Reply { Drift = SetReading(reading) },
        PulsesRequest pulses => new Reply { Pulses = siteStore.Ledger.PulsesAfter(pulses.After) },
        VerifyRequest => new Reply { Damage = siteStore.UseStore(store => store.Verify()) },
        _ => throw new FailureException("The running agent is older than this command. Restart it."),
    };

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

        // Recovery starts from the snapshot, and an import may hold years. If this fails, the next daily one has them.
        TryWrite(() => siteStore.UseStore(store => store.Snapshot()));
        return summary;
    }

    private string Backup(string path)
    {
        // A restore brings back only hours, so the open hour is booked first. The backup is made even if that commit fails, because a
        // failing disk is the best reason for a backup.
        siteStore.Ledger.BookOpenHour();
        TryWrite(Commit);
        var target = agent is null ? path : Path.Combine(siteStore.Site.StorageDirectory, $"backup-{Guid.NewGuid():N}.partial");
        try
        {
            siteStore.UseStore(store => store.Backup(target));
        }
        catch (IOException failure) when (agent is not null)
        {
            throw new FailureException($"The agent cannot write the copy in its own folder: {failure.Message.TrimEnd('.')}. Free some "
                + "space there. Or stop the agent, which loses the counts that it could not save, and back up to another disk.");
        }
        return target;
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

    private static void TryWrite(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or FailureException)
        {
            // The agent reports a failing disk in its status and health.
        }
    }
}
